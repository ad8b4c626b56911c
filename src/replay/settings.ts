import { defineSettings, integer } from '../platform/settings.js';

export const replaySettings = defineSettings({
  maxBulkRuns: integer('RONDO_MAX_BULK_RUNS', 1000),
  bulkRunsPerSec: integer('RONDO_BULK_RUNS_PER_SEC', 2),
});
