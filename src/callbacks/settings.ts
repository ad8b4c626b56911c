import { z } from 'zod';
import { defineSettings, integer, seconds, setting } from '../platform/settings.js';

const MAX_WAIT_SECS = 2_000_000;

const waits = z
  .string()
  .transform((text) => text.split(',').map(Number))
  .refine(
    (list) => list.every((secs) => secs > 0 && secs <= MAX_WAIT_SECS),
    `must be comma-separated numbers of seconds, each above 0 and at most ${MAX_WAIT_SECS}`,
  );

export const callbackSettings = defineSettings({
  /** The wait after each failed attempt. The default makes 12 attempts in about 28 hours. */
  retrySecs: setting(
    'RONDO_CALLBACK_RETRY_SECS',
    waits.default([1, 5, 30, 120, 600, 1800, 3600, 7200, 14_400, 28_800, 43_200]),
  ),
  maxRetryAfterSecs: seconds('RONDO_CALLBACK_MAX_RETRY_AFTER_SECS', 3600),
  timeoutSecs: seconds('RONDO_CALLBACK_TIMEOUT_SECS', 15),
  maxReplyBytes: integer('RONDO_CALLBACK_MAX_REPLY_BYTES', 4096),
});
