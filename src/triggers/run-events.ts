import type { Deps } from '../deps.js';
import { recordEvents } from '../events/events.js';
import { iso } from '../platform/clock.js';
import type { Tx } from '../platform/database.js';
import type { Run } from '../runs/tables.js';

/** Raises `job.completed` or `job.failed`, and `routine.run` for a routine's run however it ended. */
export async function raiseRunEvents(_deps: Deps, tx: Tx, run: Run): Promise<void> {
  const types = [
    ...(run.status === 'cancelled' ? [] : [`job.${run.status}`]),
    ...(run.routine_id === null ? [] : ['routine.run']),
  ];
  const payload = {
    job_id: run.id,
    trajectory_id: run.id,
    workflow_id: run.workflow_id,
    task_name: run.task_name,
    routine_id: run.routine_id,
    routine_name: run.routine_name,
    status: run.status,
    error: run.error,
    source: run.source,
    parent_id: run.parent_id,
    started_at: iso(run.started_at),
    ended_at: iso(run.ended_at),
  };
  await recordEvents(
    tx,
    types.map((type) => ({ collectionId: run.collection_id, type, payload, lineage: run.lineage })),
  );
}
