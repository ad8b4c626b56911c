import type { z } from 'zod';
import { mayReach, type Caller } from '../collections/caller.js';
import type { Deps } from '../deps.js';
import type { Db } from '../platform/database.js';
import { conflict, notFound } from '../platform/errors.js';
import { findTask } from '../tasks/store.js';
import { cancelRun } from './end-run.js';
import { readLogs } from './logs.js';
import { findRunByWorkflow, getRun } from './store.js';
import type { Run } from './tables.js';
import { runStats } from './counts.js';
import { trajectoryOf } from './read-trajectories.js';
import { presentLabel, type labelSchema, type Trajectory } from './trajectory.js';

/** A label replaces an earlier one with its key. */
export async function labelRun(
  db: Db,
  run: Run,
  label: { key: string; value: string; author: string },
): Promise<z.infer<typeof labelSchema>> {
  const row = { ...label, run_id: run.id, created_at: new Date() };
  await db
    .insertInto('run_labels')
    .values(row)
    .onConflict((on) => on.columns(['run_id', 'key']).doUpdateSet(row))
    .execute();
  return presentLabel(row);
}

export async function requestCancel(deps: Deps, run: Run, caller: Caller): Promise<Trajectory> {
  const reason = `Cancelled by ${caller.name}.`;
  const asked = await deps.transact((tx) => cancelRun(deps, tx, run.id, reason));
  const now = await getRun(deps.db, run.id);
  if (asked || now.status === 'cancelled') return trajectoryOf(deps, now);
  throw conflict('run_has_ended', `The run has ${now.status} already.`);
}

export async function logsOfWorkflow(
  db: Db,
  caller: Caller,
  workflowId: string,
): ReturnType<typeof readLogs> {
  const run = await findRunByWorkflow(db, workflowId);
  if (!run || !mayReach(caller, run.collection_id)) throw notFound('workflow', workflowId);
  return readLogs(db, run);
}

/** The name under which a task's runs are filed. A deleted task's runs can still be read. */
export async function filedName(db: Db, collectionId: number, name: string): Promise<string> {
  const task = await findTask(db, collectionId, name);
  if (task) return task.name;
  if ((await runStats(db, collectionId, name)).total > 0) return name;
  throw notFound('task', name);
}
