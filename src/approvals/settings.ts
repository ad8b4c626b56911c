import { defineSettings, integer, MIB, optionalText, seconds } from '../platform/settings.js';

export const receiverSettings = defineSettings({
  secret: optionalText('MISE_WEBHOOK_SECRET'),
  toleranceSecs: seconds('RONDO_RECEIVER_TOLERANCE_SECS', 300),
  maxBytes: integer('RONDO_RECEIVER_MAX_BYTES', 25 * MIB),
});
