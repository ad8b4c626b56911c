import {
  condition,
  continueAsNew,
  defineSignal,
  proxyLocalActivities,
  setCurrentDetails,
  setHandler,
  workflowInfo,
} from '@temporalio/workflow';
import type { InboxActivities } from '../../activities/inbox.js';
import { WAKE, type InboxState } from './contract.js';

/** The end of a turn is signalled. This only frees the workflow of an agent deleted mid-turn. */
const BUSY_RECHECK_MS = 3_600_000;

const { advanceInbox } = proxyLocalActivities<InboxActivities>({
  startToCloseTimeout: '2 minutes',
  retry: { initialInterval: '250 ms', maximumInterval: '5 s' },
});

/** One agent's inbox. The queue is in Postgres, so nothing is carried over to a new execution. */
export async function inboxWorkflow(input: { agentId: string }): Promise<void> {
  let woken: boolean;
  setHandler(defineSignal(WAKE), () => void (woken = true));
  for (;;) {
    woken = false;
    const state = await advanceInbox(input.agentId);
    setCurrentDetails(detailsOf(state));
    const isBusy = state.turns.length > 0;
    await condition(() => woken, isBusy ? BUSY_RECHECK_MS : Math.ceil(state.idleSecs * 1000));
    if (!woken && !isBusy) return;
    const { continueAsNewSuggested, historyLength } = workflowInfo();
    if (continueAsNewSuggested || historyLength > state.historyEvents) await continueAsNew(input);
  }
}

function detailsOf({ turns }: InboxState): string {
  if (turns.length === 0) return 'Idle';
  return `Waiting for trajectory ${turns.map((id) => `\`${id}\``).join(' and ')}`;
}
