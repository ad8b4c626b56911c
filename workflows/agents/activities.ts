import { proxyActivities } from '@temporalio/workflow';
import type { AgentActivities } from '../../activities/agent.js';
import type { StepPlan } from '../contract.js';

/** For lost workers and outages. The activities count the model's own failures themselves. */
const SPARE_ATTEMPTS = 50;
const MAX_BACKOFF_SECS = 60;
/** The activities keep their own deadline; Temporal's only backs it up. */
const SPARE_SECS = 60;

/** The activities of one agent step, labelled for the Temporal UI. */
export function activitiesFor(plan: StepPlan, label: string): AgentActivities {
  const ms = (secs: number): number => Math.ceil(secs * 1000);
  return proxyActivities<AgentActivities>({
    summary: `${plan.name}: ${label}`,
    taskQueue: plan.slowTaskQueue,
    startToCloseTimeout: ms(Number(plan.args.callTimeoutSecs) + SPARE_SECS),
    heartbeatTimeout: ms(plan.heartbeatSecs),
    cancellationType: 'TRY_CANCEL',
    retry: {
      maximumAttempts: plan.maxAttempts + SPARE_ATTEMPTS,
      initialInterval: ms(plan.initialIntervalSecs),
      maximumInterval: ms(Math.max(plan.initialIntervalSecs, MAX_BACKOFF_SECS)),
    },
  });
}
