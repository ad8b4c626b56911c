import { sql } from 'kysely';
import { z } from 'zod';
import { isTimedFire } from '../fires/ledger.js';
import { addSecs } from '../platform/clock.js';
import type { Db, Tx } from '../platform/database.js';
import type { Platform } from '../platform/platform.js';
import { defineSettings, setting } from '../platform/settings.js';
import type { Sweep } from '../platform/sweeper.js';
import { DAY_SECS } from '../time/units.js';

const error = 'must be a number of days above 0 and at most 36500, or unset to keep everything';

export const retentionSettings = defineSettings({
  retentionDays: setting(
    'RONDO_RETENTION_DAYS',
    z.coerce.number({ error }).positive({ error }).max(36_500, { error }).optional(),
  ),
});

export const RETENTION_SWEEP = 'prune-records';

/** Small, because each run takes its steps, logs and files with it. */
const BATCH_SIZE = 200;

/** Prunes old runs, fires and events. What other features keep on them goes by cascade. */
export function retentionSweeps({ config, db, transact, clock }: Platform): Sweep[] {
  const { retentionDays } = retentionSettings(config);
  if (retentionDays === undefined) return [];
  const run = async (): Promise<boolean> => {
    const cutoff = addSecs(clock.now(), -retentionDays * DAY_SECS);
    const pruned = [
      await pruneRuns(db, cutoff),
      await transact((tx) => pruneFires(tx, cutoff)),
      await pruneEvents(db, cutoff),
    ];
    return pruned.includes(BATCH_SIZE);
  };
  return [{ name: RETENTION_SWEEP, everyMs: 60_000, run }];
}

/** Oldest first, so no run outlives its replay and looks as if it had had none. */
async function pruneRuns(db: Db, cutoff: Date): Promise<number> {
  const { numAffectedRows } = await sql`
    delete from runs where id = any(array(
      select id from runs
      where ended_at < ${cutoff}
        and not exists (select from runs parent
          where parent.id = runs.parent_id and parent.ended_at is null)
        and not exists (select from runs replay
          where replay.replay_of = runs.id and replay.ended_at is null)
        and not exists (select from deliveries
          where deliveries.run_id = runs.id and deliveries.status = 'pending')
      order by ended_at limit ${BATCH_SIZE} for update skip locked))`.execute(db);
  return Number(numAffectedRows);
}

/**
 * Spares an entry that the watchdog has yet to see, which it would take for a miss, and notes on
 * each routine how far its record is gone, so that a backfill does not run those times again.
 */
async function pruneFires(tx: Tx, cutoff: Date): Promise<number> {
  const { rows } = await sql<{ count: number }>`
    with gone as (
      delete from fires where id = any(array(
        select fires.id from fires join routines on routines.id = fires.routine_id
        where fires.created_at < ${cutoff}
          and (not ${isTimedFire} or due_at <= audited_until or next_audit_at is null)
        order by fires.created_at limit ${BATCH_SIZE} for update of fires skip locked))
      returning routine_id, due_at, ${isTimedFire} and outcome = 'started' as ran),
    noted as (
      update routines set pruned_until = greatest(pruned_until, latest)
      from (select routine_id, max(due_at) as latest from gone where ran group by 1) forgotten
      where routines.id = forgotten.routine_id)
    select count(*) from gone`.execute(tx);
  return rows[0]?.count ?? 0;
}

async function pruneEvents(db: Db, cutoff: Date): Promise<number> {
  const { numAffectedRows } = await sql`
    delete from events where id = any(array(
      select id from events where created_at < ${cutoff} and dispatched_at is not null
      order by created_at limit ${BATCH_SIZE} for update skip locked))`.execute(db);
  return Number(numAffectedRows);
}
