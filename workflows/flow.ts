import {
  ApplicationFailure,
  CancellationScope,
  CancelledFailure,
  proxyLocalActivities,
  setCurrentDetails,
  TemporalFailure,
  workflowInfo,
} from '@temporalio/workflow';
import type { FlowActivities } from '../activities/flow.js';
import type {
  FlowInput,
  FlowResult,
  Interruption,
  Next,
  ScheduledFire,
  StepPlan,
} from './contract.js';
import { finishesWithin, isCancelled, reasonOf } from './scopes.js';
import { driveStep } from './steps/index.js';

/** Bookkeeping is retried until Postgres answers: a run waits out an outage. */
const { advanceRun, admitScheduledFire } = proxyLocalActivities<FlowActivities>({
  summary: 'Quick steps and the record; its result names them',
  startToCloseTimeout: '2 minutes',
  retry: { initialInterval: '250 ms', maximumInterval: '5 s' },
});

/** Every run, however it was started. The record decides what comes next; this only carries it out. */
export async function flowWorkflow(input: FlowInput): Promise<FlowResult> {
  let next = await CancellationScope.nonCancellable(() =>
    'routineId' in input
      ? admitScheduledFire(scheduledFire(input.routineId))
      : advanceRun({ trajectoryId: input.trajectoryId, cursor: 0 }),
  );
  while (next.kind !== 'ended') {
    const progress =
      next.kind === 'more'
        ? { trajectoryId: next.trajectoryId, cursor: next.cursor }
        : {
            trajectoryId: next.plan.trajectoryId,
            cursor: next.plan.position + 1,
            interruption: await takeStep(next),
          };
    next = await CancellationScope.nonCancellable(() => advanceRun(progress));
  }
  const { trajectoryId, status, reason } = next;
  setCurrentDetails(
    trajectoryId ? `Trajectory \`${trajectoryId}\`: ${status}` : `No run: ${status}`,
  );
  if (status === 'failed') throw ApplicationFailure.nonRetryable(reason, 'RunFailed', trajectoryId);
  if (status === 'cancelled' && isCancelled()) throw new CancelledFailure(reason);
  return { trajectoryId, status, reason };
}

function scheduledFire(routineId: number): ScheduledFire {
  const { typedSearchAttributes: attributes, firstExecutionRunId } = workflowInfo();
  const dueAt = attributes.get({ name: 'TemporalScheduledStartTime', type: 'DATETIME' });
  return {
    routineId,
    scheduleId: attributes.get({ name: 'TemporalScheduledById', type: 'KEYWORD' }) ?? null,
    dueAt: dueAt?.toISOString() ?? null,
    firstRunId: firstExecutionRunId,
  };
}

async function takeStep({
  plan,
  remainingMs,
}: Next & { kind: 'step' }): Promise<Interruption | undefined> {
  if (isCancelled()) return { kind: 'cancelled' };
  setCurrentDetails(detailsOf(plan));
  try {
    const inTime = await finishesWithin(remainingMs, () => driveStep(plan));
    return inTime ? undefined : { kind: 'out_of_time' };
  } catch (error) {
    // Anything else is a fault in workflow code: Temporal holds the run until that is fixed.
    if (!(error instanceof TemporalFailure)) throw error;
    return isCancelled() ? { kind: 'cancelled' } : { kind: 'failed', error: reasonOf(error) };
  }
}

function detailsOf({ trajectoryId, position, name, activity }: StepPlan): string {
  return `Trajectory \`${trajectoryId}\`, at step ${position + 1}: \`${name}\` (${activity})`;
}
