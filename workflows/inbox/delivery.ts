import {
  continueAsNew,
  defineSignal,
  proxyActivities,
  setHandler,
  workflowInfo,
} from '@temporalio/workflow';
import type { InboxActivities } from '../../activities/inbox.js';
import { WAKE } from './contract.js';

/** No limit on attempts: the activity gives a message up by its age, and records why. */
const { deliverToDiscord } = proxyActivities<InboxActivities>({
  startToCloseTimeout: '1 hour',
  heartbeatTimeout: '15 s',
  retry: { initialInterval: '1 s', maximumInterval: '1 minute' },
});

/** Sends a thread's replies to Discord, one at a time so that they arrive in order. */
export async function discordDeliveryWorkflow(input: { threadId: string }): Promise<void> {
  let woken = true;
  setHandler(defineSignal(WAKE), () => void (woken = true));
  while (woken) {
    if (workflowInfo().continueAsNewSuggested) await continueAsNew(input);
    woken = false;
    const hasMore = await deliverToDiscord(input.threadId);
    woken ||= hasMore;
  }
}
