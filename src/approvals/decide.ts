import { z } from 'zod';
import type { ApprovalState, DecisionSignal } from '../../workflows/approvals/contract.js';
import type { Caller } from '../collections/caller.js';
import { bodySchema, branchSchema, githubNameSchema, titleSchema } from '../github/schema.js';
import { githubSettings } from '../github/settings.js';
import { iso } from '../platform/clock.js';
import type { Tx } from '../platform/database.js';
import { conflict } from '../platform/errors.js';
import { isJsonObject } from '../platform/json.js';
import { enqueueSignalWithStart } from '../platform/outbox.js';
import type { Platform } from '../platform/platform.js';
import { asText, truncate } from '../platform/text.js';
import { runSettings } from '../runs/settings.js';
import { announce } from './announce.js';
import { repositoryNameOf } from './open.js';
import { getRecommendation } from './store.js';
import type { Decision, Recommendation } from './tables.js';
import { workflowOf } from './workflow.js';

const MAX_COMMENT_LENGTH = 10_000;
const MAX_NAME_LENGTH = 200;

export const rejectionSchema = z.strictObject({
  comment: z.string().max(MAX_COMMENT_LENGTH).nullish(),
});

export const approvalSchema = rejectionSchema.extend({
  title: titleSchema.optional(),
  body: bodySchema.optional(),
  branch: branchSchema.optional(),
  base_branch: branchSchema.optional(),
  repository_owner: githubNameSchema.optional(),
  repository_name: githubNameSchema.optional(),
});

type Review = z.infer<typeof approvalSchema>;
type Overrides = Omit<Review, 'comment'>;

/** A decision through the API. It counts once it commits; the signal only wakes the workflow. */
export function decide(
  platform: Platform,
  caller: Caller,
  id: string,
  action: Decision['action'],
  { comment = null, ...overrides }: Review,
): Promise<Recommendation> {
  return platform.transact(async (tx) => {
    const current = await getRecommendation(tx, id, { lock: true });
    assertOpenTo(action, current);
    if (action !== 'reject') repositoryNameOf({ ...current, ...overrides });
    const decision = {
      action,
      by: caller.name,
      key_id: caller.keyId,
      via: 'api',
      comment,
    } as const;
    const decided = await recordDecision(platform, tx, current, decision, overrides);
    // With a start, because a retry finds the workflow ended, and an operator may have ended it.
    const signal = { name: action === 'reject' ? 'reject' : 'approve' };
    await enqueueSignalWithStart(tx, workflowOf(decided), signal);
    return decided;
  });
}

function assertOpenTo(action: Decision['action'], { status, decisions }: Recommendation): void {
  const [first] = decisions;
  if (status === 'failed' && !first) {
    throw conflict('invalid_recommendation', 'The recommendation is not valid; see its error.');
  }
  if (action === 'retry' && status !== 'failed') {
    throw conflict('not_failed', `Only a failed recommendation can be retried; this is ${status}.`);
  }
  if (action !== 'retry' && first) {
    const verdict = first.action === 'reject' ? 'rejected' : 'approved';
    throw conflict('already_decided', `It was ${verdict} by ${first.by} at ${first.at}.`);
  }
}

/** Applies a signal if nobody has decided yet, and tells the workflow how things stand. */
export async function settleRecommendation(
  platform: Platform,
  id: string,
  signal: DecisionSignal | undefined,
): Promise<ApprovalState> {
  const { status, pr, error, decisions } = await platform.transact(async (tx) => {
    const current = await getRecommendation(tx, id, { lock: true });
    if (!signal || current.status !== 'pending') return current;
    return recordDecision(platform, tx, current, decisionOf(signal), {});
  });
  return {
    status,
    outcome: pr?.url ?? error,
    round: decisions.length,
    maxAttempts: githubSettings(platform.config).maxAttempts,
    heartbeatSecs: runSettings(platform.config).heartbeatTimeoutSecs,
  };
}

type NewDecision = Omit<Decision, 'at' | 'changes'>;

/** A signal cannot be answered with an error, so any note is made to fit. */
function decisionOf({ action, note }: DecisionSignal): NewDecision {
  const { by, comment } = isJsonObject(note) ? note : { by: null, comment: note };
  return {
    action,
    by: truncate(asText(by), MAX_NAME_LENGTH) || 'temporal',
    key_id: null,
    via: 'temporal',
    comment: truncate(asText(comment), MAX_COMMENT_LENGTH) || null,
  };
}

/** The caller holds the row's lock. */
async function recordDecision(
  { clock, config }: Platform,
  tx: Tx,
  current: Recommendation,
  decision: NewDecision,
  overrides: Overrides,
): Promise<Recommendation> {
  const now = clock.now();
  const changes: Decision['changes'] = {};
  for (const [field, to] of Object.entries(overrides)) {
    const from = current[field as keyof Overrides];
    if (from !== to) changes[field] = { from, to };
  }
  const decided = await tx
    .updateTable('recommendations')
    .set({
      ...overrides,
      status: decision.action === 'reject' ? 'rejected' : 'approved',
      decisions: JSON.stringify([...current.decisions, { ...decision, at: iso(now), changes }]),
      error: null,
      updated_at: now,
    })
    .where('id', '=', current.id)
    .returningAll()
    .executeTakeFirstOrThrow();
  if (decision.action !== 'retry') await announce(config, tx, 'recommendation.decided', decided);
  return decided;
}
