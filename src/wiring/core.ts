import { fanOutActivities } from '../../activities/fan-out.js';
import { flowActivities } from '../../activities/flow.js';
import { extractFromTrajectories } from '../../activities/steps/extract-from-trajectories.js';
import { http } from '../../activities/steps/http.js';
import { listEmitAwait } from '../../activities/steps/list-emit-await.js';
import { readTextFile } from '../../activities/steps/read-text-file.js';
import { saveTextFile } from '../../activities/steps/save-text-file.js';
import { setOutputs } from '../../activities/steps/set-outputs.js';
import { sleep } from '../../activities/steps/sleep.js';
import { textConcatenate } from '../../activities/steps/text-concatenate.js';
import { textEcho } from '../../activities/steps/text-echo.js';
import { textTemplate } from '../../activities/steps/text-template.js';
import { collectionRoutes } from '../collections/routes.js';
import { fileRoutes } from '../files/routes.js';
import { backlogSettings } from '../fires/backlog.js';
import { releaseAfterRun, settleHeldRuns } from '../fires/overlap.js';
import { fireSettings } from '../fires/refusals.js';
import { fireRoutes } from '../fires/routes.js';
import { healthRoute } from '../http/health.js';
import { platformSettings } from '../platform/config.js';
import { keyRotationSweep } from '../platform/key-rotation.js';
import { inputLimits } from '../platform/limits.js';
import { outboxSweep } from '../platform/outbox.js';
import { tlsSettings } from '../platform/temporal-connection.js';
import { reconcileSweep, syncSweep } from '../routines/reconciler.js';
import { routineRoutes, routinesGate } from '../routines/routes.js';
import { countSweep } from '../runs/counts.js';
import { followSweep, terminationSweep } from '../runs/follow.js';
import { launchSweep } from '../runs/launch.js';
import { runRoutes } from '../runs/routes.js';
import { runSettings } from '../runs/settings.js';
import { taskRoutes } from '../tasks/routes.js';
import { taskSettings } from '../tasks/settings.js';
import { stepTemplateRoutes } from '../tasks/step-template-routes.js';
import { workerSettings } from '../worker.js';
import type { Feature } from './feature.js';

export const core: Feature = {
  settings: [
    platformSettings,
    tlsSettings,
    inputLimits,
    workerSettings,
    taskSettings,
    runSettings,
    fireSettings,
    backlogSettings,
  ],
  middleware: (deps) => [routinesGate(deps)],
  routes: (deps) => [
    ...routineRoutes(deps),
    ...fireRoutes(deps),
    ...taskRoutes(deps),
    ...stepTemplateRoutes(deps.steps),
    ...runRoutes(deps),
    ...fileRoutes(deps),
    ...collectionRoutes(deps),
    healthRoute(deps),
  ],
  steps: [
    textEcho,
    textTemplate,
    textConcatenate,
    readTextFile,
    saveTextFile,
    setOutputs,
    http,
    sleep,
    listEmitAwait,
    extractFromTrajectories,
  ],
  activities: (deps) => ({ ...flowActivities(deps), ...fanOutActivities(deps) }),
  sweeps: (deps) => [
    launchSweep(deps),
    followSweep(deps),
    terminationSweep(deps),
    countSweep(deps.db),
    outboxSweep(deps),
    syncSweep(deps),
    reconcileSweep(deps),
    keyRotationSweep(deps),
  ],
  onRunEnded: releaseAfterRun,
  onRoutineChanged: settleHeldRuns,
};
