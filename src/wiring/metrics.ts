import { withTools } from '../../activities/tools/index.js';
import type { Deps } from '../deps.js';
import { logEndedRun } from '../metrics/ended-runs.js';
import { countTelemetry } from '../metrics/listen.js';
import { meterOf } from '../metrics/meter.js';
import { pruneMinutes } from '../metrics/minutes.js';
import { observeRequests } from '../metrics/requests.js';
import { metricRoutes } from '../metrics/routes.js';
import { metricSettings } from '../metrics/settings.js';
import { afterCommit } from '../platform/transaction.js';
import type { Feature } from './feature.js';

const builtInTools = (deps: Deps): string[] => [...withTools(deps).tools.keys()];

/** First among the features: it sees every request, and stops after all that it counts. */
export const metrics: Feature = {
  settings: [metricSettings],
  middleware: (deps) => [observeRequests(meterOf(deps), deps.log)],
  routes: (deps) => metricRoutes(deps, builtInTools(deps)),
  sweeps: (deps) => [
    {
      name: 'flush-metrics',
      everyMs: metricSettings(deps.config).flushSecs * 1000,
      run: () => meterOf(deps).flush(),
    },
    { name: 'prune-metrics', everyMs: 60_000, run: () => pruneMinutes(deps) },
  ],
  onRunEnded(deps, tx, run) {
    afterCommit(tx, () => {
      meterOf(deps).endedRuns.count(run);
      logEndedRun(deps.log, run);
    });
    return Promise.resolve();
  },
  async start(deps) {
    await countTelemetry(deps, builtInTools(deps));
    return () =>
      meterOf(deps)
        .flush()
        .catch((err: unknown) => deps.log.warn({ err }, 'The last metrics were not stored.'));
  },
};
