import { z } from 'zod';
import type { Caller } from '../collections/caller.js';
import { diffSchema } from '../github/diff.js';
import { route, type Route } from '../http/route.js';
import type { Platform } from '../platform/platform.js';
import { approvalSchema, decide, rejectionSchema } from './decide.js';
import { diffRecommendation } from './open.js';
import {
  presentRecommendation,
  presentSummary,
  recommendationSchema,
  summarySchema,
} from './present.js';
import { getRecommendationAt, listQuery, listRecommendations } from './store.js';

const tag = 'Approvals';
// Not `{collection}`, which must exist: the admin also reviews what came for an unknown one.
const ONE = '/api/v1/recommendations/{collection_name}/{id}';

const DECISIONS = [
  ['approve', approvalSchema, 'Approve a recommendation, which opens its pull request'],
  ['reject', rejectionSchema, 'Reject a recommendation'],
  ['retry', approvalSchema, 'Try again to open the pull request of a failed recommendation'],
] as const;

export function recommendationRoutes(platform: Platform): Route[] {
  const { db, config } = platform;
  return [
    ...listRoutes(platform),
    route({
      method: 'get',
      path: ONE,
      tag,
      summary: 'Get a recommendation with its files',
      reply: recommendationSchema,
      handle: async ({ caller, params }) =>
        presentRecommendation(config, await getRecommendationAt(db, caller, params)),
    }),
    route({
      method: 'get',
      path: `${ONE}/diff`,
      tag,
      summary: "Compare a recommendation's files with the base branch on GitHub",
      reply: diffSchema,
      handle: async ({ caller, params, http }) =>
        diffRecommendation(
          platform,
          await getRecommendationAt(db, caller, params),
          http.req.raw.signal,
        ),
    }),
    ...DECISIONS.map(([action, body, summary]) =>
      route({
        method: 'post',
        path: `${ONE}/${action}`,
        tag,
        summary,
        body,
        reply: recommendationSchema,
        async handle({ caller, params, body: review }) {
          const { id } = await getRecommendationAt(db, caller, params);
          return presentRecommendation(config, await decide(platform, caller, id, action, review));
        },
      }),
    ),
  ];
}

function listRoutes({ db, config }: Platform): Route[] {
  const shared = { method: 'get', tag, query: listQuery, reply: z.array(summarySchema) } as const;
  const list = async (
    caller: Caller,
    name: string | undefined,
    query: z.infer<typeof listQuery>,
  ): Promise<z.infer<typeof summarySchema>[]> =>
    (await listRecommendations(db, caller, name, query)).map((row) => presentSummary(config, row));
  return [
    route({
      ...shared,
      path: '/api/v1/recommendations',
      summary: 'List the recommendations of every collection that the token reaches',
      handle: ({ caller, query }) => list(caller, undefined, query),
    }),
    route({
      ...shared,
      path: '/api/v1/recommendations/{collection_name}',
      summary: "List a collection's recommendations, newest first",
      handle: ({ caller, params, query }) => list(caller, params.collection_name, query),
    }),
  ];
}
