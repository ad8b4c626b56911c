import { proxyActivities, type ActivityOptions } from '@temporalio/workflow';
import type { FlowActivities } from '../../activities/flow.js';
import type { StepPlan, StepRef } from '../contract.js';

/** Attempts beyond the step's own, for lost workers. Finite, in case the step is what kills them. */
const SPARE_ATTEMPTS = 20;
/** The activity keeps its own deadline; Temporal's only backs it up. */
const SPARE_SECS = 60;
const MAX_BACKOFF_SECS = 300;

export function refOf({ trajectoryId, position, key }: StepRef): StepRef {
  return { trajectoryId, position, key };
}

function optionsFor(plan: StepPlan): ActivityOptions {
  const ms = (secs: number): number => Math.ceil(secs * 1000);
  return {
    summary: `${plan.name} (${plan.activity})`,
    taskQueue: plan.slow ? plan.slowTaskQueue : undefined,
    startToCloseTimeout: ms((plan.timeoutSecs ?? 0) + SPARE_SECS),
    heartbeatTimeout: ms(plan.heartbeatSecs),
    cancellationType: 'TRY_CANCEL',
    retry: {
      maximumAttempts: plan.maxAttempts + SPARE_ATTEMPTS,
      initialInterval: ms(plan.initialIntervalSecs),
      maximumInterval: ms(Math.max(plan.initialIntervalSecs, MAX_BACKOFF_SECS)),
    },
  };
}

export function driveActivity(plan: StepPlan): Promise<void> {
  return proxyActivities<FlowActivities>(optionsFor(plan)).runStep(refOf(plan));
}
