import { defineSettings, integer, seconds } from '../platform/settings.js';

export const metricSettings = defineSettings({
  flushSecs: seconds('RONDO_METRICS_FLUSH_SECS', 5),
  maxNames: integer('RONDO_METRICS_MAX_NAMES', 200, { min: 0 }),
});
