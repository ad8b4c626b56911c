import { ApplicationFailure, proxyActivities, sleep } from '@temporalio/workflow';
import type { CallbackActivities } from '../../activities/callbacks.js';
import type { CallbackInput } from './contract.js';

/** Sends one callback until its receiver takes it or the attempts run out. */
export async function callbackWorkflow(input: CallbackInput): Promise<string> {
  // A receiver's failure is a result. Only a lost worker or database makes Temporal repeat a call.
  const { attemptDelivery } = proxyActivities<CallbackActivities>({
    taskQueue: input.taskQueue,
    startToCloseTimeout: '1 hour',
    heartbeatTimeout: Math.ceil(input.heartbeatSecs * 1000),
    retry: { maximumInterval: '1 minute' },
  });

  for (let attempt = 1; ; attempt++) {
    const progress = await attemptDelivery(input.deliveryId, attempt);
    if (progress.status === 'failed') {
      const message = `The receiver took none of ${attempt} attempts.`;
      throw ApplicationFailure.nonRetryable(message, 'CallbackFailed');
    }
    if (progress.status !== 'pending') return progress.status;
    await sleep(progress.waitMs, { summary: `Before attempt ${attempt + 1}` });
  }
}
