import { defineSettings, integer, MIB, seconds } from '../platform/settings.js';

export const workspaceSettings = defineSettings({
  maxBytes: integer('RONDO_WORKSPACE_MAX_BYTES', 32 * MIB),
  maxFiles: integer('RONDO_WORKSPACE_MAX_FILES', 5000),
  timeoutSecs: seconds('RONDO_WORKSPACE_TIMEOUT_SECS', 30),
  memoryMib: integer('RONDO_WORKSPACE_MEMORY_MIB', 256, { min: 64 }),
  maxThreads: integer('RONDO_WORKSPACE_THREADS', 2, { max: 256 }),
});
