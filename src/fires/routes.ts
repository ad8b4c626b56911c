import { z } from 'zod';
import type { Deps } from '../deps.js';
import { route, type Route } from '../http/route.js';
import { ROUTINE_PATH } from '../routines/routes.js';
import { idempotencyOf } from '../runs/run-request.js';
import { runReplySchema } from '../runs/start-run.js';
import { runNow } from './run-now.js';

export function fireRoutes(deps: Deps): Route[] {
  return [
    route({
      method: 'post',
      path: `${ROUTINE_PATH}/run-now`,
      tag: 'Routines',
      summary: 'Fire a routine at once, whatever its cadence, status and overlap policy',
      body: z.strictObject({}),
      reply: runReplySchema,
      handle: (request) => runNow(deps, request, idempotencyOf(request.http)),
    }),
  ];
}
