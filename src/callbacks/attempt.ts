import type { DeliveryProgress } from '../../workflows/approvals/contract.js';
import { addSecs } from '../platform/clock.js';
import type { Platform } from '../platform/platform.js';
import { findRun } from '../runs/store.js';
import { trajectoryOf } from '../runs/read-trajectories.js';
import { cancelDelivery } from './deliveries.js';
import { sendCallback, type Answer } from './send.js';
import { callbackSettings } from './settings.js';
import type { Attempt, Delivery } from './tables.js';

/** Makes and records one attempt, unless that attempt is on record, and says what comes next. */
export async function attemptDelivery(
  platform: Platform,
  deliveryId: string,
  attempt: number,
  signal: AbortSignal,
): Promise<DeliveryProgress> {
  const { db, vault, clock } = platform;
  const delivery = await db
    .selectFrom('deliveries')
    .leftJoin('delivery_attempts', (join) =>
      join.onRef('delivery_id', '=', 'id').on('attempt', '=', attempt),
    )
    .select(['run_id', 'status', 'next_attempt_at', 'sent_at'])
    .where('id', '=', deliveryId)
    .executeTakeFirst();
  if (!delivery) return { status: 'cancelled' };
  if (delivery.status !== 'pending' || delivery.sent_at) return progressOf(delivery, clock.now());

  const run = await findRun(db, delivery.run_id);
  if (!run?.ended_at || !run.webhook_url) {
    // A reset in Temporal has opened the run again. Its new end brings a new callback.
    await cancelDelivery(db, deliveryId);
    return { status: 'cancelled' };
  }
  const callback = {
    deliveryId,
    trajectoryId: run.id,
    url: run.webhook_url,
    secret: run.webhook_secret && vault.open(run.webhook_secret),
    body: Buffer.from(JSON.stringify(await trajectoryOf(platform, run))),
  };
  const sent = { delivery_id: deliveryId, attempt, sent_at: clock.now() };
  return recordAttempt(platform, sent, await sendCallback(platform, callback, signal));
}

type Standing = Pick<Delivery, 'status' | 'next_attempt_at'>;

async function recordAttempt(
  platform: Platform,
  sent: Pick<Attempt, 'delivery_id' | 'attempt' | 'sent_at'>,
  answer: Answer,
): Promise<DeliveryProgress> {
  const now = platform.clock.now();
  const { retryAfterSecs, ...outcome } = answer;
  const standing = standingAfter(platform, sent.attempt, answer, now);
  await platform.transact(async (tx) => {
    await tx.updateTable('deliveries').set(standing).where('id', '=', sent.delivery_id).execute();
    await tx
      .insertInto('delivery_attempts')
      .values({ ...sent, ...outcome, duration_ms: now.getTime() - sent.sent_at.getTime() })
      .onConflict((conflict) => conflict.doNothing())
      .execute();
  });
  platform.telemetry.emit('callbackAttempt', standing);
  return progressOf(standing, now);
}

function standingAfter({ config }: Platform, attempt: number, answer: Answer, now: Date): Standing {
  if (answer.error === null) return { status: 'delivered', next_attempt_at: null };
  const { retrySecs, maxRetryAfterSecs } = callbackSettings(config);
  const plannedSecs = retrySecs[attempt - 1];
  if (plannedSecs === undefined) return { status: 'failed', next_attempt_at: null };
  // Retry-After only lengthens a wait, so a receiver cannot use up its attempts in a moment.
  const askedSecs = Math.min(answer.retryAfterSecs ?? 0, maxRetryAfterSecs);
  return { status: 'pending', next_attempt_at: addSecs(now, Math.max(plannedSecs, askedSecs)) };
}

function progressOf({ status, next_attempt_at }: Standing, now: Date): DeliveryProgress {
  if (status !== 'pending') return { status };
  return { status, waitMs: Math.max(1, (next_attempt_at ?? now).getTime() - now.getTime()) };
}
