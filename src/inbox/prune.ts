import { sql } from 'kysely';
import { addSecs } from '../platform/clock.js';
import type { Platform } from '../platform/platform.js';
import type { Sweep } from '../platform/sweeper.js';
import { retentionSettings } from '../retention/retention.js';
import { DAY_SECS } from '../time/units.js';

export const PRUNE_SWEEP = 'prune-messages';

const BATCH_SIZE = 1000;

/** Prunes old messages, but none that waits in a queue or belongs to a turn in flight. */
export function pruneSweeps({ config, db, clock }: Platform): Sweep[] {
  const { retentionDays } = retentionSettings(config);
  if (retentionDays === undefined) return [];
  const run = async (): Promise<boolean> => {
    const cutoff = addSecs(clock.now(), -retentionDays * DAY_SECS);
    const { numAffectedRows } = await sql`
      delete from messages where id = any(array(
        select id from messages
        where created_at < ${cutoff}
          and (status <> 'pending' or outcome is not null)
          and not exists (select from threads where threads.turn_id = messages.turn_id)
        order by created_at limit ${BATCH_SIZE} for update skip locked))`.execute(db);
    return Number(numAffectedRows) === BATCH_SIZE;
  };
  return [{ name: PRUNE_SWEEP, everyMs: 60_000, run }];
}
