import { z } from 'zod';
import type { Deps } from '../deps.js';
import { route, type Route } from '../http/route.js';
import { ROUTINE_PATH } from '../routines/routes.js';
import { getRoutineAt } from '../routines/store.js';
import { idempotencyOf } from '../runs/run-request.js';
import { runReplySchema } from '../runs/start-run.js';
import { backfill, backfillReply, backfillRequest } from './backfill.js';
import { bulkReplayReply, bulkReplayRequest, replayFrom, replayRoutine } from './replay-routine.js';
import { replayRun } from './replay-run.js';

export function replayRoutes(deps: Deps): Route[] {
  return [
    route({
      method: 'post',
      path: '/api/v1/trajectory/{collection}/{task}/{id}/replay',
      tag: 'Runs',
      summary:
        'Run again from the failed step, a named step or the start, on the task as it is now',
      body: z.strictObject({ from: replayFrom }),
      reply: runReplySchema,
      handle: (request) =>
        replayRun(deps, request, {
          from: request.body.from,
          idempotency: idempotencyOf(request.http, request.body),
        }),
    }),
    route({
      method: 'post',
      path: `${ROUTINE_PATH}/replay`,
      tag: 'Routines',
      summary: "Replay a routine's failed runs that have not been replayed",
      body: bulkReplayRequest,
      reply: bulkReplayReply,
      handle: async (request) =>
        replayRoutine(deps, await getRoutineAt(deps.db, request), request.caller, request.body),
    }),
    route({
      method: 'post',
      path: `${ROUTINE_PATH}/backfill`,
      tag: 'Routines',
      summary: 'Run the due times in a range that never ran',
      body: backfillRequest,
      reply: backfillReply,
      handle: async (request) =>
        backfill(deps, await getRoutineAt(deps.db, request), request.caller, request.body),
    }),
  ];
}
