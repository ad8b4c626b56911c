import { defineSettings, integer, seconds } from '../platform/settings.js';

export const kvSettings = defineSettings({
  maxValueBytes: integer('RONDO_MAX_KV_VALUE_BYTES', 64 * 1024),
  sweepSecs: seconds('RONDO_KV_SWEEP_SECS', 300),
});
