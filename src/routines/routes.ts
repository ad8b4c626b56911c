import type { MiddlewareHandler } from 'hono';
import { z } from 'zod';
import type { Deps } from '../deps.js';
import { route, type Route } from '../http/route.js';
import { RondoError } from '../platform/errors.js';
import { offsetPage, pageLimit, queryInteger } from '../platform/validation.js';
import { listRuns, presentPage, runFilterSchema } from '../runs/list.js';
import { trajectorySchema } from '../runs/trajectory.js';
import { getTask } from '../tasks/store.js';
import { presentRoutines } from './present.js';
import { createRoutine, deleteRoutine, updateRoutine } from './routines.js';
import {
  newRoutineSchema,
  routineChangesSchema,
  routineSchema,
  type RoutineReply,
} from './schema.js';
import { getRoutineAt, listRoutines } from './store.js';
import type { Routine } from './tables.js';

export const ROUTINE_PATH = '/api/v1/routines/{collection}/{task}/{routine}';

const tag = 'Routines';
const listQuery = offsetPage.extend({
  limit: pageLimit(500, 1000),
  after: queryInteger(0, 2 ** 31 - 1)
    .optional()
    .describe('The id that the page before ended with.'),
});

const GATED_PATH = /^\/api\/v1\/((routines|fires)\/|tasks\/[^/]+\/[^/]+\/init-params-schema$)/;

const STATUS_CHANGES = [
  { verb: 'pause', changes: { paused: true }, summary: 'Stop a routine from firing' },
  { verb: 'resume', changes: { paused: false }, summary: 'Let a paused routine fire again' },
  { verb: 'activate', changes: { paused: false }, summary: 'Let a draft routine fire' },
] as const;

export function assertRoutinesEnabled(config: Deps['config']): void {
  if (config.routinesEnabled) return;
  const message = 'Routines are off on this server; set ENABLE_ROUTINES=true.';
  throw new RondoError('not_found', 'routines_disabled', message);
}

export function routinesGate({ config }: Deps): MiddlewareHandler {
  return (http, next) => {
    if (GATED_PATH.test(http.req.path)) assertRoutinesEnabled(config);
    return next();
  };
}

export function routineRoutes(deps: Deps): Route[] {
  const { db } = deps;
  const present = async (routine: Routine): Promise<RoutineReply> =>
    (await presentRoutines(deps, [routine]))[0] as RoutineReply;
  return [
    route({
      method: 'post',
      path: '/api/v1/routines/{collection}/{task}',
      tag,
      summary: 'Create a routine',
      body: newRoutineSchema,
      status: 201,
      reply: routineSchema,
      handle: async ({ collection, params, caller, body }) =>
        present(await createRoutine(deps, { collection, taskName: params.task, caller }, body)),
    }),
    route({
      method: 'get',
      path: '/api/v1/routines/{collection}',
      tag,
      summary: "List a collection's routines",
      query: listQuery,
      reply: z.array(routineSchema),
      handle: async ({ collection, query }) =>
        presentRoutines(deps, await listRoutines(db, { collectionId: collection.id }, query)),
    }),
    route({
      method: 'get',
      path: '/api/v1/routines/{collection}/{task}',
      tag,
      summary: "List a task's routines",
      query: listQuery,
      reply: z.array(routineSchema),
      async handle({ collection, params, query }) {
        const task = await getTask(db, collection.id, params.task);
        const scope = { collectionId: collection.id, taskId: task.id };
        return presentRoutines(deps, await listRoutines(db, scope, query));
      },
    }),
    route({
      method: 'get',
      path: ROUTINE_PATH,
      tag,
      summary: 'Get a routine',
      reply: routineSchema,
      handle: async (request) => present(await getRoutineAt(db, request)),
    }),
    route({
      method: 'patch',
      path: ROUTINE_PATH,
      tag,
      summary: 'Change a routine, from its next fire on',
      body: routineChangesSchema,
      reply: routineSchema,
      handle: async (request) => present(await updateRoutine(deps, request, request.body)),
    }),
    route({
      method: 'delete',
      path: ROUTINE_PATH,
      tag,
      summary: 'Delete a routine and its Schedule',
      status: 204,
      handle: (request) => deleteRoutine(deps, request),
    }),
    ...STATUS_CHANGES.map(({ verb, changes, summary }) =>
      route({
        method: 'post',
        path: `${ROUTINE_PATH}/${verb}`,
        tag,
        summary,
        reply: routineSchema,
        handle: async (request) => present(await updateRoutine(deps, request, changes)),
      }),
    ),
    route({
      method: 'get',
      path: `${ROUTINE_PATH}/runs`,
      tag,
      summary: "List a routine's runs, newest first",
      query: runFilterSchema,
      reply: z.array(trajectorySchema),
      async handle(request) {
        const { id, collection_id } = await getRoutineAt(db, request);
        const runs = await listRuns(
          db,
          { collectionId: collection_id, routineId: id },
          request.query,
        );
        return presentPage(deps, runs, request.query.view);
      },
    }),
  ];
}
