import { defineSettings, integer, MIB } from './settings.js';

/** Caps on what comes in from outside. */
export const inputLimits = defineSettings({
  maxJsonBytes: integer('RONDO_MAX_JSON_BYTES', 5 * MIB),
  maxUploadBytes: integer('RONDO_MAX_UPLOAD_BYTES', 100 * MIB),
  maxJsonDepth: integer('RONDO_MAX_JSON_DEPTH', 128, { max: 1000 }),
  maxJsonValues: integer('RONDO_MAX_JSON_VALUES', 1_000_000),
  maxOpenRequests: integer('RONDO_MAX_OPEN_REQUESTS', 1000),
  maxBufferedBytes: integer('RONDO_MAX_BUFFERED_BYTES', 256 * MIB),
});
