import { z } from 'zod';
import type { Deps } from '../deps.js';
import { route, type Route } from '../http/route.js';
import { EXPOSITION_TYPE } from './exposition.js';
import { lastHourSchema } from './last-hour.js';
import { knownTools, lastHourOf, lastHourOfAll, scrape } from './read.js';
import { listEndpoints, subjectSchema } from './subjects.js';

const shared = { method: 'get', access: 'admin', tag: 'Metrics' } as const;

export function metricRoutes(deps: Deps, builtInTools: string[]): Route[] {
  return [
    ...endpointRoutes(deps),
    ...toolRoutes(deps, builtInTools),
    route({
      ...shared,
      path: '/metrics',
      summary: "The whole installation's figures, as Prometheus text",
      handle: async ({ http }) =>
        http.body(await scrape(deps), 200, { 'Content-Type': EXPOSITION_TYPE }),
    }),
  ];
}

function endpointRoutes(deps: Deps): Route[] {
  return [
    route({
      ...shared,
      path: '/api/endpoints',
      summary: 'List the endpoints, with the uid of each',
      reply: z.array(subjectSchema),
      handle: ({ http }) => listEndpoints(http.var.routes),
    }),
    route({
      ...shared,
      path: '/api/endpoints/metrics',
      summary: "One endpoint's last hour",
      query: z.strictObject({ uid: z.string().min(1) }),
      reply: lastHourSchema,
      handle: ({ query, http }) =>
        lastHourOf(deps, 'endpoint', query.uid, listEndpoints(http.var.routes)),
    }),
    route({
      ...shared,
      path: '/api/endpoints/metrics/all',
      summary: 'The last hour of all endpoints together',
      reply: lastHourSchema,
      handle: () => lastHourOfAll(deps, 'endpoint'),
    }),
  ];
}

function toolRoutes(deps: Deps, builtIn: string[]): Route[] {
  return [
    route({
      ...shared,
      path: '/api/chatai/tools',
      summary: "List agents' tools, with the uid of each",
      reply: z.array(subjectSchema),
      handle: () => knownTools(deps, builtIn),
    }),
    route({
      ...shared,
      path: '/api/chatai/tools/metrics',
      summary: "One tool's last hour",
      query: z.strictObject({ toolUID: z.string().min(1) }),
      reply: lastHourSchema,
      handle: async ({ query }) =>
        lastHourOf(deps, 'tool', query.toolUID, await knownTools(deps, builtIn)),
    }),
    route({
      ...shared,
      path: '/api/chatai/tools/metrics/all',
      summary: 'The last hour of all tools together',
      reply: lastHourSchema,
      handle: () => lastHourOfAll(deps, 'tool'),
    }),
  ];
}
