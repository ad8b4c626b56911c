import { findKey } from '../collections/keys.js';
import { addSecs } from '../platform/clock.js';
import type { Config } from '../platform/config.js';
import type { Tx } from '../platform/database.js';
import { defineSettings, integer } from '../platform/settings.js';
import type { Routine } from '../routines/tables.js';
import type { SkipReason } from './ledger.js';

export const fireSettings = defineSettings({
  maxChainDepth: integer('RONDO_MAX_EVENT_DEPTH', 8),
});

/** Why a fire starts no run. */
export interface Refusal {
  reason: SkipReason;
  detail: string;
  blockedBy?: string;
}

export async function revokedKey(
  tx: Tx,
  routine: Pick<Routine, 'collection_id' | 'run_as'>,
): Promise<Refusal | undefined> {
  const key = routine.run_as && (await findKey(tx, routine.collection_id, routine.run_as));
  if (!key || key.revoked_at === null) return undefined;
  return {
    reason: 'invalid',
    detail: `The routine runs as the key "${key.name}", which is revoked.`,
  };
}

/** A depth limit alone would let two routines on one event double their runs at every level. */
export function loop(config: Config, routine: Routine, lineage: number[]): Refusal | undefined {
  const { maxChainDepth } = fireSettings(config);
  if (lineage.includes(routine.id)) {
    return { reason: 'loop', detail: 'A run of this routine led to the event.' };
  }
  if (lineage.length < maxChainDepth) return undefined;
  const detail = `${maxChainDepth} routines in a row led to the event (RONDO_MAX_EVENT_DEPTH).`;
  return { reason: 'loop', detail };
}

/** Exact across processes, because the caller holds the routine's lock. */
export async function overRate(tx: Tx, routine: Routine, now: Date): Promise<Refusal | undefined> {
  const limit = routine.guardrails?.rate_limit;
  if (!limit) return undefined;
  const oldestCounted = await tx
    .selectFrom('runs')
    .select('created_at')
    .where('routine_id', '=', routine.id)
    .where('source', 'not in', ['replay', 'backfill'])
    .orderBy('seq', 'desc')
    .offset(limit.max_runs - 1)
    .limit(1)
    .executeTakeFirst();
  if (!oldestCounted || oldestCounted.created_at <= addSecs(now, -limit.window_secs))
    return undefined;
  const detail = `It has had ${limit.max_runs} runs in ${limit.window_secs} s (guardrails.rate_limit).`;
  return { reason: 'rate_limit', detail };
}
