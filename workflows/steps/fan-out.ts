import {
  continueAsNew,
  executeChild,
  proxyActivities,
  setCurrentDetails,
} from '@temporalio/workflow';
import type { FanOutActivities } from '../../activities/fan-out.js';
import { awaitChildRun } from '../child-run.js';
import type { StepPlan, StepRef } from '../contract.js';
import { refOf } from './activity.js';

/** The children of one execution. A longer list continues as new, to keep each history short. */
const BATCH_SIZE = 500;

const { recordChildren, collectChildren } = proxyActivities<FanOutActivities>({
  startToCloseTimeout: '2 minutes',
  heartbeatTimeout: '20 s',
  retry: { maximumInterval: '10 s' },
});

interface FanOutInput {
  step: StepRef;
  itemCount: number;
  maxParallel: number;
  offset: number;
}

export async function driveFanOut(plan: StepPlan): Promise<void> {
  const { itemCount, maxParallel } = plan.args as Pick<FanOutInput, 'itemCount' | 'maxParallel'>;
  await executeChild(fanOutWorkflow, {
    workflowId: `fan-out-${plan.key}`,
    args: [{ step: refOf(plan), itemCount, maxParallel, offset: 0 }],
    staticSummary: `${plan.name} (${itemCount} items)`,
    cancellationType: 'TRY_CANCEL',
    parentClosePolicy: 'REQUEST_CANCEL',
  });
}

export async function fanOutWorkflow(input: FanOutInput): Promise<void> {
  const { step, itemCount, maxParallel, offset } = input;
  const waiting = (await recordChildren(step, { offset, count: BATCH_SIZE })).values();
  let done = offset;
  const lane = async (): Promise<void> => {
    for (const child of waiting) {
      await awaitChildRun(child);
      setCurrentDetails(`${++done} of ${itemCount} child runs have ended.`);
    }
  };
  await Promise.all(Array.from({ length: maxParallel }, lane));
  if (offset + BATCH_SIZE >= itemCount) return collectChildren(step);
  await continueAsNew<typeof fanOutWorkflow>({ ...input, offset: offset + BATCH_SIZE });
}
