import { defineSettings, seconds } from '../platform/settings.js';

export const ledgerSettings = defineSettings({
  missedAfterSecs: seconds('RONDO_MISSED_AFTER_SECS', 30),
});
