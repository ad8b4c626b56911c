import { z } from 'zod';
import type { Deps } from '../deps.js';
import { route, type Route } from '../http/route.js';
import { eventSchema, eventsQuery, getEvent, listEvents } from './list.js';
import { publicationSchema, publishEvent, receiptSchema } from './publish.js';

const tag = 'Events';

export function eventRoutes(deps: Deps): Route[] {
  return [
    route({
      method: 'post',
      path: '/api/v1/events/{collection}',
      tag,
      summary: 'Publish an event',
      body: publicationSchema,
      status: 202,
      reply: receiptSchema.extend({ id: z.string().describe('The same as event_id.') }),
      async handle({ collection, body, http }) {
        const id = body.id ?? http.req.header('idempotency-key');
        const receipt = await publishEvent(deps, collection.id, { ...body, id });
        return { id: receipt.event_id, ...receipt };
      },
    }),
    route({
      method: 'get',
      path: '/api/v1/events/{collection}',
      tag,
      summary: 'List events, newest first, with what each fired',
      query: eventsQuery,
      reply: z.array(eventSchema),
      handle: ({ collection, query }) => listEvents(deps.db, collection.id, query),
    }),
    route({
      method: 'get',
      path: '/api/v1/events/{collection}/{id}',
      tag,
      summary: 'Get an event with its whole payload',
      reply: eventSchema,
      handle: ({ collection, params }) => getEvent(deps.db, collection.id, params.id),
    }),
  ];
}
