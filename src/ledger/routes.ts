import { z } from 'zod';
import type { Deps } from '../deps.js';
import { route, type Route } from '../http/route.js';
import { iso } from '../platform/clock.js';
import { pageLimit, timestamp } from '../platform/validation.js';
import { ROUTINE_PATH } from '../routines/routes.js';
import { getRoutineAt } from '../routines/store.js';
import { cadenceSchema, type Cadence } from '../time/cadence.js';
import { describeCadence } from '../time/describe.js';
import { nextDueTimes } from '../time/due-times.js';
import { fireSchema, firesQuery, listFires } from './list.js';

const tag = 'Routines';
const DEFAULT_COUNT = 10;
const MAX_COUNT = 1000;

const from = timestamp.optional().describe('Times later than this are listed. Default: now.');

export function ledgerRoutes({ db, clock }: Deps): Route[] {
  const timesOf = (cadence: Cadence | null, wanted: { from?: Date; count: number }): string[] =>
    cadence
      ? nextDueTimes(cadence, wanted.from ?? clock.now(), wanted.count).map((time) => iso(time))
      : [];
  return [
    route({
      method: 'get',
      path: `${ROUTINE_PATH}/fires`,
      tag,
      summary: 'What became of each moment at which a routine was due, newest first',
      query: firesQuery,
      reply: z.array(fireSchema),
      handle: async (request) => listFires(db, (await getRoutineAt(db, request)).id, request.query),
    }),
    route({
      method: 'get',
      path: `${ROUTINE_PATH}/upcoming`,
      tag,
      summary: "List a routine's next due times, whether or not it is paused",
      query: z.strictObject({ from, count: pageLimit(DEFAULT_COUNT, MAX_COUNT) }),
      reply: z.array(z.string()),
      handle: async (request) => timesOf((await getRoutineAt(db, request)).cadence, request.query),
    }),
    route({
      method: 'post',
      path: '/api/v1/cadences/preview',
      tag,
      summary: 'Describe a cadence and list its next due times, without saving it',
      writes: false,
      body: z.strictObject({
        cadence: cadenceSchema,
        from,
        count: z.int().min(1).max(MAX_COUNT).default(DEFAULT_COUNT),
      }),
      reply: z.object({ description: z.string(), times: z.array(z.string()) }),
      handle: ({ body }) => ({
        description: describeCadence(body.cadence),
        times: timesOf(body.cadence, body),
      }),
    }),
  ];
}
