import { z } from 'zod';
import type { Deps } from '../deps.js';
import { route, type Route } from '../http/route.js';
import { offsetPage } from '../platform/validation.js';
import {
  initParamsSchema,
  newTaskSchema,
  presentInitParams,
  presentTask,
  taskChangesSchema,
  taskSchema,
} from './schema.js';
import { getTask, listTasks } from './store.js';
import { createTask, deleteTask, updateTask } from './tasks.js';

const tag = 'Tasks';

export function taskRoutes(deps: Deps): Route[] {
  return [
    route({
      method: 'post',
      path: '/api/v1/tasks/{collection}',
      tag,
      summary: 'Create a task',
      body: newTaskSchema,
      status: 201,
      reply: taskSchema,
      handle: async ({ collection, body }) =>
        presentTask(await createTask(deps, collection, body), collection.name),
    }),
    route({
      method: 'get',
      path: '/api/v1/tasks/{collection}',
      tag,
      summary: 'List tasks, by name',
      query: offsetPage,
      reply: z.array(taskSchema),
      async handle({ collection, query }) {
        const tasks = await listTasks(deps.db, collection.id, query);
        return tasks.map((task) => presentTask(task, collection.name));
      },
    }),
    route({
      method: 'get',
      path: '/api/v1/tasks/{collection}/{task}',
      tag,
      summary: 'Get a task',
      reply: taskSchema,
      handle: async ({ collection, params }) =>
        presentTask(await getTask(deps.db, collection.id, params.task), collection.name),
    }),
    route({
      method: 'put',
      path: '/api/v1/tasks/{collection}/{task}',
      tag,
      summary: 'Change a task; fields left out keep their values',
      body: taskChangesSchema,
      reply: taskSchema,
      handle: async ({ collection, params, body }) =>
        presentTask(await updateTask(deps, collection, params.task, body), collection.name),
    }),
    route({
      method: 'delete',
      path: '/api/v1/tasks/{collection}/{task}',
      tag,
      summary: 'Delete a task that has no routines; its runs stay',
      reply: z.object({ message: z.string() }),
      async handle({ collection, params }) {
        await deleteTask(deps, collection, params.task);
        return { message: `Deleted the task "${params.task}".` };
      },
    }),
    route({
      method: 'get',
      path: '/api/v1/tasks/{collection}/{task}/init-params-schema',
      tag,
      summary: 'The keys that a routine may override',
      reply: initParamsSchema,
      handle: async ({ collection, params }) =>
        presentInitParams(await getTask(deps.db, collection.id, params.task)),
    }),
  ];
}
