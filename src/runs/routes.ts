import type { Context } from 'hono';
import { z } from 'zod';
import type { Caller } from '../collections/caller.js';
import type { Collection } from '../collections/tables.js';
import type { Deps } from '../deps.js';
import { route, type Route } from '../http/route.js';
import { runStats, statsSchema } from './counts.js';
import { pageOfRuns, runPageQuery, runPageSchema } from './list.js';
import { logsSchema } from './logs.js';
import { filedName, labelRun, logsOfWorkflow, requestCancel } from './manage.js';
import { idempotencyOf, readRunRequest, runRequestBodies } from './run-request.js';
import { runReplySchema, runToEnd, startRun, type DirectRun } from './start-run.js';
import { getRunAt } from './store.js';
import { trajectoryOf } from './read-trajectories.js';
import { labelSchema, trajectorySchema } from './trajectory.js';

const tag = 'Runs';

export function runRoutes(deps: Deps): Route[] {
  return [...startRoutes(deps), ...listRoutes(deps), ...trajectoryRoutes(deps)];
}

function startRoutes(deps: Deps): Route[] {
  const directRun = async (input: {
    collection: Collection;
    params: { task: string };
    caller: Caller;
    http: Context;
  }): Promise<DirectRun> => {
    const { collection, params, caller, http } = input;
    const request = await readRunRequest(http, deps.config);
    const files = (request.files ?? []).map((file) => [file.name, file.size]);
    const idempotency = idempotencyOf(http, [
      request.init_params ?? {},
      request.webhook_url,
      files,
    ]);
    return { collection, taskName: params.task, caller, request, idempotency };
  };
  return [
    route({
      method: 'post',
      path: '/api/v1/run/{collection}/{task}',
      tag,
      summary: 'Start a run',
      ownBody: runRequestBodies,
      reply: runReplySchema,
      handle: async (request) => startRun(deps, await directRun(request)),
    }),
    route({
      method: 'post',
      path: '/api/v1/run-sync/{collection}/{task}',
      tag,
      summary: 'Start a run and wait for its end; a run that fails is still a 200',
      ownBody: runRequestBodies,
      reply: trajectorySchema.extend(runReplySchema.shape),
      handle: async (request) =>
        runToEnd(deps, await directRun(request), request.http.req.raw.signal),
    }),
  ];
}

function listRoutes(deps: Deps): Route[] {
  const { db } = deps;
  return [
    route({
      method: 'get',
      path: '/api/v1/runs/{collection}',
      tag,
      summary: "List a collection's runs, newest first",
      query: runPageQuery.extend({ task: z.string().optional(), parent: z.string().optional() }),
      reply: runPageSchema,
      async handle({ collection, query }) {
        const taskName = query.task ? await filedName(db, collection.id, query.task) : undefined;
        return pageOfRuns(
          deps,
          { collectionId: collection.id, taskName, parentId: query.parent },
          query,
        );
      },
    }),
    route({
      method: 'get',
      path: '/api/v1/db/trajectories/{collection}/{task}',
      tag,
      summary: "List a task's runs, newest first",
      query: runPageQuery,
      reply: runPageSchema,
      async handle({ collection, params, query }) {
        const taskName = await filedName(db, collection.id, params.task);
        return pageOfRuns(deps, { collectionId: collection.id, taskName }, query);
      },
    }),
    route({
      method: 'get',
      path: '/api/v1/db/stats/{collection}/{task}',
      tag,
      summary: "Count a task's runs",
      reply: statsSchema,
      handle: async ({ collection, params }) =>
        runStats(db, collection.id, await filedName(db, collection.id, params.task)),
    }),
  ];
}

function trajectoryRoutes(deps: Deps): Route[] {
  const { db } = deps;
  return [
    ...(['db/trajectory', 'trajectory'] as const).map((prefix) =>
      route({
        method: 'get',
        path: `/api/v1/${prefix}/{collection}/{task}/{id}`,
        tag,
        summary: "Get a run's trajectory",
        reply: trajectorySchema,
        handle: async ({ collection, params }) =>
          trajectoryOf(deps, await getRunAt(db, collection, params)),
      }),
    ),
    route({
      method: 'get',
      path: '/api/v1/runs/{collection}/{id}',
      tag,
      summary: "Get a run's trajectory without naming its task",
      reply: trajectorySchema,
      handle: async ({ collection, params }) =>
        trajectoryOf(deps, await getRunAt(db, collection, params)),
    }),
    route({
      method: 'get',
      path: '/api/v1/workflows-logs/{workflow_id}',
      tag,
      summary: "Get a run's logs",
      reply: logsSchema,
      handle: ({ caller, params }) => logsOfWorkflow(db, caller, params.workflow_id),
    }),
    route({
      method: 'post',
      path: '/api/v1/trajectory/{collection}/{task}/{id}/labels',
      tag,
      summary: 'Label a run',
      body: z.strictObject({
        key: z.string().min(1).max(200),
        value: z.string().max(10_000),
        author: z.string().max(200).optional(),
      }),
      reply: labelSchema,
      handle: async ({ collection, params, body, caller }) =>
        labelRun(db, await getRunAt(db, collection, params), { author: caller.name, ...body }),
    }),
    route({
      method: 'post',
      path: '/api/v1/trajectory/{collection}/{task}/{id}/cancel',
      tag,
      summary: 'Cancel a run and its step in flight',
      reply: trajectorySchema,
      handle: async ({ collection, params, caller }) =>
        requestCancel(deps, await getRunAt(db, collection, params), caller),
    }),
  ];
}
