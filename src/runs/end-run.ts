import { sql, type Updateable } from 'kysely';
import type { Deps } from '../deps.js';
import type { Tables, Tx } from '../platform/database.js';
import { enqueueCancel } from '../platform/outbox.js';
import { afterCommit } from '../platform/transaction.js';
import type { EndedRun } from './tables.js';

export interface Ending {
  status: 'completed' | 'failed' | 'cancelled';
  error: string | null;
}

/** Does nothing to a run that has ended already. */
export async function endRun(deps: Deps, tx: Tx, id: string, ending: Ending): Promise<void> {
  const run = await tx
    .updateTable('runs')
    .set(endedColumns(ending, deps.clock.now()))
    .where('id', '=', id)
    .where('ended_at', 'is', null)
    .returningAll()
    .executeTakeFirst();
  if (run) await followEnding(deps, tx, run);
}

/** For a caller that updates the run anyway. It must then call `followEnding`. */
export function endedColumns(ending: Ending, now: Date): Updateable<Tables['runs']> {
  const settled = { launch: 'sent' as const, waiting_for: null, check_at: null };
  return { ...ending, ...settled, ended_at: now, updated_at: now };
}

/** Whatever must follow a run's end hangs on its transaction, through the features' `onRunEnded`. */
export async function followEnding(deps: Deps, tx: Tx, run: EndedRun): Promise<void> {
  const { id, status, error, ended_at } = run;
  if (status === 'failed' || status === 'cancelled') {
    await tx
      .updateTable('run_steps')
      .set({ status, error, ended_at })
      .where('run_id', '=', id)
      .where('status', '=', 'running')
      .execute();
  }
  for (const listener of deps.listeners.runEnded) await listener(deps, tx, run);
  afterCommit(tx, () => deps.endedRuns.emit(id, run));
}

/** Ends a run that has not begun, and asks the workflow of one that has. False if it has ended. */
export async function cancelRun(deps: Deps, tx: Tx, id: string, reason: string): Promise<boolean> {
  const run = await tx
    .updateTable('runs')
    .set({ cancel_reason: sql`coalesce(cancel_reason, ${reason})` })
    .where('id', '=', id)
    .where('ended_at', 'is', null)
    .returning(['status', 'launch', 'workflow_id'])
    .executeTakeFirst();
  if (!run) return false;
  if (run.launch !== 'held') await enqueueCancel(tx, run.workflow_id);
  if (run.status === 'pending') await endRun(deps, tx, id, { status: 'cancelled', error: reason });
  return true;
}
