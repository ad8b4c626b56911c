import { parseInput } from '../../platform/validation.js';
import { newTaskSchema } from '../../tasks/schema.js';
import { findTask, listTasks } from '../../tasks/store.js';
import type { Task } from '../../tasks/tables.js';
import { createTask, deleteTask, updateTask } from '../../tasks/tasks.js';
import { differingFrom, EVERYTHING, type Kind, type Snapshot } from './kind.js';

const DEFAULTS = {
  description: '',
  version: null,
  has_file_uploads: false,
  is_private: true,
  croissant_metadata: null,
};

/** An agent's task comes and goes with the agent. */
const isOwn = (task: Task): boolean => task.managed_by === null;

function snapshotOf({ name, description, metadata, workflow }: Task): Snapshot {
  const fields = { name, ...differingFrom(DEFAULTS, { description, ...metadata }), workflow };
  return { name, fields };
}

export const taskKind: Kind = {
  name: 'Task',
  folder: 'tasks',
  telltales: ['workflow'],
  parse(fields) {
    const task = { ...DEFAULTS, ...parseInput(newTaskSchema, fields) };
    return {
      name: task.name,
      async save({ deps, collection }, exists) {
        if (exists) await updateTask(deps, collection, task.name, task);
        else await createTask(deps, collection, task);
      },
    };
  },
  async find({ tx, collection }, name) {
    const task = await findTask(tx, collection.id, name);
    return task && isOwn(task) ? snapshotOf(task) : undefined;
  },
  list: async ({ tx, collection }) =>
    (await listTasks(tx, collection.id, EVERYTHING)).filter(isOwn).map(snapshotOf),
  remove: ({ deps, collection }, name) => deleteTask(deps, collection, name),
};
