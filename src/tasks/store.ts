import { sql } from 'kysely';
import { isUniqueViolation, type Db, type Tx } from '../platform/database.js';
import { conflict, notFound } from '../platform/errors.js';
import type { Task, TaskMetadata, Workflow } from './tables.js';

export interface TaskContent {
  name: string;
  description: string;
  workflow: Workflow;
  metadata?: Partial<TaskMetadata>;
}

const DEFAULT_METADATA: TaskMetadata = {
  version: null,
  has_file_uploads: false,
  is_private: true,
  croissant_metadata: null,
};

/** Names match in any case. `lock` holds the row for a change in the same transaction. */
export function findTask(
  db: Db,
  collectionId: number,
  name: string,
  { lock = false } = {},
): Promise<Task | undefined> {
  return db
    .selectFrom('tasks')
    .selectAll()
    .where('collection_id', '=', collectionId)
    .where(sql`lower(name)`, '=', name.toLowerCase())
    .$if(lock, (query) => query.forUpdate())
    .executeTakeFirst();
}

export async function getTask(...args: Parameters<typeof findTask>): Promise<Task> {
  const task = await findTask(...args);
  if (!task) throw notFound('task', args[2]);
  return task;
}

export function listTasks(
  db: Db,
  collectionId: number,
  page: { skip: number; limit: number },
): Promise<Task[]> {
  return db
    .selectFrom('tasks')
    .selectAll()
    .where('collection_id', '=', collectionId)
    .orderBy(sql`lower(name)`)
    .offset(page.skip)
    .limit(page.limit)
    .execute();
}

export function insertTask(
  db: Db,
  collectionId: number,
  content: TaskContent,
  managedBy: string | null = null,
): Promise<Task> {
  return db
    .insertInto('tasks')
    .values({ ...columns(content), collection_id: collectionId, managed_by: managedBy })
    .returningAll()
    .executeTakeFirstOrThrow()
    .catch(asNameConflict(content.name));
}

/** A task's runs are filed under its name, so they follow a new one. */
export async function replaceTask(tx: Tx, task: Task, content: TaskContent): Promise<Task> {
  const saved = await tx
    .updateTable('tasks')
    .set({ ...columns(content), updated_at: new Date() })
    .where('id', '=', task.id)
    .returningAll()
    .executeTakeFirstOrThrow()
    .catch(asNameConflict(content.name));
  if (saved.name !== task.name) {
    await tx
      .updateTable('runs')
      .set({ task_name: saved.name })
      .where('collection_id', '=', task.collection_id)
      .where('task_name', '=', task.name)
      .execute();
  }
  return saved;
}

/** Takes a locked task. Its runs stay. */
export async function removeTask(tx: Tx, task: Task): Promise<void> {
  const rows = await tx
    .selectFrom('routines')
    .select('name')
    .where('task_id', '=', task.id)
    .orderBy('name')
    .limit(100)
    .execute();
  if (rows.length > 0) {
    const routines = rows.map((row) => row.name);
    const message = `Delete the routines of "${task.name}" first: ${routines.join(', ')}.`;
    throw conflict('task_has_routines', message, { routines });
  }
  await tx.deleteFrom('tasks').where('id', '=', task.id).execute();
}

function columns(content: TaskContent): Record<keyof TaskContent, string> {
  return {
    name: content.name,
    description: content.description,
    workflow: JSON.stringify(content.workflow),
    metadata: JSON.stringify({ ...DEFAULT_METADATA, ...content.metadata }),
  };
}

function asNameConflict(name: string): (error: unknown) => never {
  return (error) => {
    if (!isUniqueViolation(error)) throw error;
    throw conflict('task_exists', `A task named "${name}" already exists.`);
  };
}
