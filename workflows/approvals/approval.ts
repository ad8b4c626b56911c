import {
  ApplicationFailure,
  condition,
  defineSignal,
  proxyActivities,
  proxyLocalActivities,
  setCurrentDetails,
  setHandler,
  TemporalFailure,
} from '@temporalio/workflow';
import type { ApprovalActivities } from '../../activities/approvals.js';
import { isCancelled, reasonOf } from '../scopes.js';
import type { ApprovalInput, ApprovalState, DecisionSignal } from './contract.js';

const WAITING =
  'Waiting for a reviewer. Send the signal `approve` or `reject`, if you like with ' +
  '`{"by": "your name", "comment": "why"}`.';

const { settleRecommendation, failRecommendation } = proxyLocalActivities<ApprovalActivities>({
  startToCloseTimeout: '2 minutes',
  retry: { initialInterval: '250 ms', maximumInterval: '5 s' },
});

/**
 * Waits for a decision on a recommendation, then opens its pull request. The row settles every
 * race: a signal decides only a row that is still pending, and otherwise just has it read again.
 */
export async function approvalWorkflow({
  recommendationId: id,
}: ApprovalInput): Promise<Pick<ApprovalState, 'status' | 'outcome'>> {
  const signals: DecisionSignal[] = [];
  for (const action of ['approve', 'reject'] as const) {
    setHandler(defineSignal<[unknown?]>(action), (note) => void signals.push({ action, note }));
  }

  for (;;) {
    const state = await settleRecommendation(id, signals.shift());
    const { status, outcome } = state;
    setCurrentDetails(status === 'pending' ? WAITING : `Recommendation \`${id}\`: ${status}`);
    if (status === 'pending') await condition(() => signals.length > 0);
    else if (status === 'approved') await openPullRequest(id, state);
    // A signal still unread may announce a retry, so the workflow ends only when none is left.
    else if (signals.length > 0) continue;
    else if (status === 'failed')
      throw ApplicationFailure.nonRetryable(outcome, 'PullRequestFailed');
    else return { status, outcome };
  }
}

async function openPullRequest(id: string, state: ApprovalState): Promise<void> {
  const { openRecommendedPullRequest } = proxyActivities<ApprovalActivities>({
    summary: 'Open the pull request',
    startToCloseTimeout: '1 hour',
    heartbeatTimeout: Math.ceil(state.heartbeatSecs * 1000),
    retry: { maximumInterval: '30 minutes', maximumAttempts: state.maxAttempts },
  });
  try {
    await openRecommendedPullRequest(id);
  } catch (error) {
    if (isCancelled() || !(error instanceof TemporalFailure)) throw error;
    await failRecommendation(id, state.round, reasonOf(error));
  }
}
