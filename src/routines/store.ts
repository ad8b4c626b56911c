import { sql, type SelectQueryBuilder } from 'kysely';
import type { Collection } from '../collections/tables.js';
import type { Db, Tables } from '../platform/database.js';
import { notFound } from '../platform/errors.js';
import type { Routine } from './tables.js';

type RoutineQuery = SelectQueryBuilder<Tables, 'routines' | 'tasks' | 'collections', Routine>;

export function selectRoutines(db: Db, { lock = false } = {}): RoutineQuery {
  const query = db
    .selectFrom('routines')
    .innerJoin('tasks', 'tasks.id', 'routines.task_id')
    .innerJoin('collections', 'collections.id', 'routines.collection_id')
    .selectAll('routines')
    .select(['collections.name as collection_name', 'tasks.name as task_name', 'tasks.workflow']);
  return lock ? query.forNoKeyUpdate('routines') : query;
}

/** A lock on the row puts a routine's fires and edits in one order, across processes. */
export function findRoutine(
  db: Db,
  id: number,
  options?: { lock: boolean },
): Promise<Routine | undefined> {
  return selectRoutines(db, options).where('routines.id', '=', id).executeTakeFirst();
}

/** What a `{collection}/{task}/{routine}` path names. */
export interface RoutineAddress {
  collection: Collection;
  params: { task: string; routine: string };
}

export async function getRoutineAt(
  db: Db,
  { collection, params }: RoutineAddress,
  options?: { lock: boolean },
): Promise<Routine> {
  const routine = await selectRoutines(db, options)
    .where('tasks.collection_id', '=', collection.id)
    .where(sql`lower(tasks.name)`, '=', params.task.toLowerCase())
    .where(sql`lower(routines.name)`, '=', params.routine.toLowerCase())
    .executeTakeFirst();
  if (!routine) throw notFound('routine', `${params.task}/${params.routine}`);
  return routine;
}

/** Oldest first. `after` is the id of the last routine of the page before. */
export function listRoutines(
  db: Db,
  scope: { collectionId: number; taskId?: number },
  page: { limit: number; skip: number; after?: number | undefined },
): Promise<Routine[]> {
  let query = selectRoutines(db).where('routines.collection_id', '=', scope.collectionId);
  if (scope.taskId !== undefined) query = query.where('routines.task_id', '=', scope.taskId);
  if (page.after !== undefined) query = query.where('routines.id', '>', page.after);
  return query.orderBy('routines.id').offset(page.skip).limit(page.limit).execute();
}
