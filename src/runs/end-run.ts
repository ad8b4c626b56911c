import { sql } from 'kysely';
import type { Deps } from '../deps.js';
import type { Tx } from '../platform/database.js';
import { enqueueCancel } from '../platform/outbox.js';
import { afterCommit } from '../platform/transaction.js';
import type { Run } from './tables.js';

export interface Ending {
  status: 'completed' | 'failed' | 'cancelled';
  error: string | null;
}

/**
 * The only way in which a run ends. Whatever must follow hangs on this transaction, through the
 * features' `onRunEnded`. Does nothing to a run that has ended already.
 */
export async function endRun(
  deps: Deps,
  tx: Tx,
  id: string,
  { status, error }: Ending,
  alongside: Partial<Pick<Run, 'started_at' | 'temporal_run_ids'>> = {},
): Promise<Run | undefined> {
  const now = deps.clock.now();
  const run = await tx
    .updateTable('runs')
    .set({
      ...alongside,
      status,
      error,
      launch: 'sent',
      waiting_for: null,
      check_at: null,
      ended_at: now,
      updated_at: now,
    })
    .where('id', '=', id)
    .where('ended_at', 'is', null)
    .returningAll()
    .executeTakeFirst();
  if (!run) return undefined;
  if (status !== 'completed') {
    await tx
      .updateTable('run_steps')
      .set({ status, error, ended_at: now })
      .where('run_id', '=', id)
      .where('status', '=', 'running')
      .execute();
  }
  for (const listener of deps.listeners.runEnded) await listener(deps, tx, run);
  afterCommit(tx, () => deps.endedRuns.emit(id, run));
  return run;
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
