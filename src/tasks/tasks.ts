import type { Collection } from '../collections/tables.js';
import type { Deps } from '../deps.js';
import type { Tx } from '../platform/database.js';
import { conflict } from '../platform/errors.js';
import type { NewTask, TaskChanges } from './schema.js';
import { getTask, insertTask, removeTask, replaceTask } from './store.js';
import type { Task } from './tables.js';
import { validateWorkflow } from './validate-workflow.js';

export async function createTask(
  deps: Deps,
  collection: Collection,
  input: NewTask,
): Promise<Task> {
  const { name, description, workflow, ...metadata } = input;
  return insertTask(deps.db, collection.id, {
    name,
    description: description ?? '',
    workflow: await validateWorkflow(deps, workflow),
    metadata,
  });
}

export async function updateTask(
  deps: Deps,
  collection: Collection,
  taskName: string,
  changes: TaskChanges,
): Promise<Task> {
  const { name, description, workflow, ...metadata } = changes;
  const validated = workflow && (await validateWorkflow(deps, workflow));
  return deps.transact(async (tx) => {
    const task = await lockOwnTask(tx, collection, taskName);
    return replaceTask(tx, task, {
      name: name ?? task.name,
      description: description === undefined ? task.description : (description ?? ''),
      workflow: validated ?? task.workflow,
      metadata: { ...task.metadata, ...metadata },
    });
  });
}

export function deleteTask(deps: Deps, collection: Collection, name: string): Promise<void> {
  return deps.transact(async (tx) => removeTask(tx, await lockOwnTask(tx, collection, name)));
}

async function lockOwnTask(tx: Tx, collection: Collection, name: string): Promise<Task> {
  const task = await getTask(tx, collection.id, name, { lock: true });
  if (task.managed_by === null) return task;
  const message = `This task belongs to the ${task.managed_by} "${task.name}"; change that instead.`;
  throw conflict('task_is_managed', message);
}
