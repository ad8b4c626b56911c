import { defineSettings, integer, MIB, seconds } from '../platform/settings.js';

export const hookSettings = defineSettings({
  maxBodyBytes: integer('RONDO_MAX_HOOK_BYTES', 25 * MIB),
  toleranceSecs: seconds('RONDO_HOOK_TOLERANCE_SECS', 300),
  keptRequests: integer('RONDO_HOOK_KEPT_REQUESTS', 1000),
});
