import { defineSettings, integer, seconds } from '../platform/settings.js';

export const scriptSettings = defineSettings({
  timeoutSecs: seconds('RONDO_SCRIPT_TIMEOUT_SECS', 10),
  memoryMib: integer('RONDO_SCRIPT_MEMORY_MIB', 64, { min: 16, max: 2048 }),
  maxThreads: integer('RONDO_SCRIPT_THREADS', 4, { max: 256 }),
});
