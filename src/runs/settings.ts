import type { Config } from '../platform/config.js';
import { RondoError } from '../platform/errors.js';
import { defineSettings, integer, MIB, seconds } from '../platform/settings.js';

export const runSettings = defineSettings({
  maxOutputBytes: integer('RONDO_MAX_STEP_OUTPUT_BYTES', 16 * MIB),
  maxPageBytes: integer('RONDO_MAX_PAGE_BYTES', 128 * MIB),
  maxFanOut: integer('RONDO_MAX_FAN_OUT', 10_000),
  maxFanOutDepth: integer('RONDO_MAX_FAN_OUT_DEPTH', 5),
  heartbeatTimeoutSecs: seconds('RONDO_HEARTBEAT_TIMEOUT_SECS', 20),
});

export function outputTooLarge(config: Config): RondoError {
  const { maxOutputBytes } = runSettings(config);
  const message = `Its output is larger than ${maxOutputBytes} bytes (RONDO_MAX_STEP_OUTPUT_BYTES).`;
  return new RondoError('too_large', 'output_too_large', message);
}
