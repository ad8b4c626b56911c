import type { Tx } from '../platform/database.js';
import { RondoError } from '../platform/errors.js';
import type { Hook } from './tables.js';

/** Spares a request that rounding alone would refuse. */
const SLACK_SECS = 1e-3;

/** Takes one token from the bucket of a hook that is locked, or throws `rate_limited`. */
export async function takeToken(tx: Tx, hook: Hook, now: Date): Promise<void> {
  if (!hook.rate_limit) return;
  const { per_minute, burst } = hook.rate_limit;
  const nowSecs = now.getTime() / 1000;
  const tokenSecs = 60 / per_minute;
  const refilledAtSecs = Math.max(hook.refilled_at_secs, nowSecs);
  const retryAfterSecs = refilledAtSecs - nowSecs - (burst - 1) * tokenSecs;
  if (retryAfterSecs > SLACK_SECS) {
    const message = `The hook takes ${per_minute} requests a minute, ${burst} at once (rate_limit).`;
    throw new RondoError('rate_limited', 'rate_limited', message, { retryAfterSecs });
  }
  await tx
    .updateTable('hooks')
    .set({ refilled_at_secs: refilledAtSecs + tokenSecs })
    .where('id', '=', hook.id)
    .execute();
}
