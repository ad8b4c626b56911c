import type { Collection } from '../collections/tables.js';
import type { Db } from '../platform/database.js';
import { notFound } from '../platform/errors.js';
import type { Run } from './tables.js';

export function findRun(db: Db, id: string, { lock = false } = {}): Promise<Run | undefined> {
  return db
    .selectFrom('runs')
    .selectAll()
    .where('id', '=', id)
    .$if(lock, (query) => query.forNoKeyUpdate())
    .executeTakeFirst();
}

export async function getRun(db: Db, id: string, options?: { lock: boolean }): Promise<Run> {
  const run = await findRun(db, id, options);
  if (!run) throw notFound('trajectory', id);
  return run;
}

/** The run that a `{collection}/{task}/{id}` path names. */
export async function getRunAt(
  db: Db,
  collection: Collection,
  { task, id }: { task?: string; id: string },
): Promise<Run> {
  const run = await getRun(db, id);
  const ofTask = task === undefined || run.task_name.toLowerCase() === task.toLowerCase();
  if (run.collection_id === collection.id && ofTask) return run;
  throw notFound('trajectory', id);
}

export function findRunByWorkflow(db: Db, workflowId: string): Promise<Run | undefined> {
  return db.selectFrom('runs').selectAll().where('workflow_id', '=', workflowId).executeTakeFirst();
}
