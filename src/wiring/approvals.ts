import { approvalActivities } from '../../activities/approvals.js';
import { callbackActivities } from '../../activities/callbacks.js';
import { stalledApprovalSweep } from '../approvals/follow.js';
import { receiverRoute } from '../approvals/receiver.js';
import { recommendAfterRun } from '../approvals/recommend.js';
import { recommendationRoutes } from '../approvals/routes.js';
import { receiverSettings } from '../approvals/settings.js';
import { callBackAfterRun, overdueDeliverySweep } from '../callbacks/deliveries.js';
import { callbackRoutes } from '../callbacks/routes.js';
import { callbackSettings } from '../callbacks/settings.js';
import { githubRoutes } from '../github/routes.js';
import { githubSettings } from '../github/settings.js';
import type { Feature } from './feature.js';

export const approvals: Feature = {
  settings: [callbackSettings, receiverSettings, githubSettings],
  routes: (deps) => [
    ...callbackRoutes(deps),
    receiverRoute(deps),
    ...recommendationRoutes(deps),
    ...githubRoutes(deps),
  ],
  activities: (deps) => ({ ...callbackActivities(deps), ...approvalActivities(deps) }),
  sweeps: (deps) => [overdueDeliverySweep(deps), stalledApprovalSweep(deps)],
  async onRunEnded(deps, tx, run) {
    await recommendAfterRun(deps, tx, run);
    await callBackAfterRun(deps, tx, run);
  },
};
