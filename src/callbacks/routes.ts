import { z } from 'zod';
import { route, type Route } from '../http/route.js';
import type { Platform } from '../platform/platform.js';
import { offsetPage } from '../platform/validation.js';
import { getRunAt } from '../runs/store.js';
import { attemptSchema, listAttempts, redeliver } from './deliveries.js';

const tag = 'Callbacks';

export function callbackRoutes(platform: Platform): Route[] {
  const { db } = platform;
  return [
    route({
      method: 'get',
      path: '/api/v1/trajectory/{collection}/{task}/{id}/deliveries',
      tag,
      summary: "List the attempts to deliver a run's callback, oldest first",
      query: offsetPage,
      reply: z.array(attemptSchema),
      handle: async ({ collection, params, query }) =>
        listAttempts(db, await getRunAt(db, collection, params), query),
    }),
    route({
      method: 'post',
      path: '/api/v1/trajectory/{collection}/{task}/{id}/redeliver',
      tag,
      summary: "Send a run's callback again, as a new delivery",
      status: 202,
      body: z.strictObject({}),
      reply: z.object({ delivery_id: z.string() }),
      handle: async ({ collection, params }) =>
        redeliver(platform, await getRunAt(db, collection, params)),
    }),
  ];
}
