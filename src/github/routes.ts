import { z } from 'zod';
import { impliedCollection } from '../collections/collections.js';
import { route, type Route } from '../http/route.js';
import type { Platform } from '../platform/platform.js';
import { directRequestSchema, openDirectly } from './direct.js';
import { pullRequestSchema } from './schema.js';

export function githubRoutes(platform: Platform): Route[] {
  return [
    route({
      method: 'post',
      path: '/api/github/pr',
      tag: 'Approvals',
      summary: 'Open a pull request at once, with no review',
      query: z.strictObject({
        collection: z.string().optional().describe('Needed with the admin token.'),
      }),
      body: directRequestSchema,
      reply: z.object({ success: z.boolean(), pr: pullRequestSchema }),
      async handle({ caller, query, body }) {
        const collection = await impliedCollection(platform.db, caller, query.collection);
        return { success: true, pr: await openDirectly(platform, collection, body) };
      },
    }),
  ];
}
