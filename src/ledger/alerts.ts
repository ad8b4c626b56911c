import { sql } from 'kysely';
import type { Deps } from '../deps.js';
import { recordEvent } from '../events/events.js';
import { iso } from '../platform/clock.js';
import type { Tx } from '../platform/database.js';
import type { Routine } from '../routines/tables.js';
import type { Run } from '../runs/tables.js';
import type { DueRange } from '../time/due-times.js';

/** A routine that stays quiet is reported again, but no more often than this. */
const REMINDER_MS = 3_600_000;

/** `missed` is the whole silence so far, including what earlier audits found of it. */
export async function raiseMissed(tx: Tx, routine: Routine, missed: DueRange): Promise<void> {
  const { first, last, count } = missed;
  const reminder = Math.floor((last.getTime() - first.getTime()) / REMINDER_MS);
  await recordEvent(tx, {
    collectionId: routine.collection_id,
    type: 'routine.missed',
    dedupeKey: `routine.missed:${routine.id}:${iso(first)}:${reminder}`,
    payload: {
      routine_id: routine.id,
      routine_name: routine.name,
      task_name: routine.task_name,
      due_at: iso(first),
      last_due_at: iso(last),
      count,
    },
  });
  // A run that began after the silence has the last word.
  await tx
    .updateTable('routines')
    .set({ last_outcome: 'missed' })
    .where('id', '=', routine.id)
    .where(sql<boolean>`coalesce(last_run_at < ${last}, true)`)
    .execute();
}

/** Keeps a routine's last outcome and its failures in a row. A cancelled run counts neither way. */
export async function trackHealth(_deps: Deps, tx: Tx, run: Run): Promise<void> {
  if (run.routine_id === null) return;
  const before = await tx
    .selectFrom('routines')
    .select(['name', 'last_outcome', 'consecutive_failures', 'failing_after', 'failing'])
    .where('id', '=', run.routine_id)
    .forNoKeyUpdate()
    .executeTakeFirst();
  if (!before || (run.status !== 'failed' && run.status === before.last_outcome)) return;

  const succeeded = run.status === 'completed';
  const failed = run.status === 'failed';
  const failures = succeeded ? 0 : before.consecutive_failures + Number(failed);
  const failing = !succeeded && (before.failing || (failed && failures >= before.failing_after));
  await tx
    .updateTable('routines')
    .set({ last_outcome: run.status, consecutive_failures: failures, failing })
    .where('id', '=', run.routine_id)
    .execute();
  if (failing === before.failing) return;

  await recordEvent(tx, {
    collectionId: run.collection_id,
    type: failing ? 'routine.failing' : 'routine.recovered',
    lineage: run.lineage,
    payload: {
      routine_id: run.routine_id,
      routine_name: before.name,
      task_name: run.task_name,
      trajectory_id: run.id,
      consecutive_failures: failing ? failures : before.consecutive_failures,
      error: run.error,
    },
  });
}
