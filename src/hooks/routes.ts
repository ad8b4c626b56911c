import type { Context } from 'hono';
import { z } from 'zod';
import { seqPage } from '../events/list.js';
import { publicUrlOf } from '../http/listen.js';
import { route, type Route } from '../http/route.js';
import type { Platform } from '../platform/platform.js';
import { offsetPage } from '../platform/validation.js';
import { hookRequestSchema, listRequests } from './history.js';
import type { SavedHook } from './hooks.js';
import { createHook, deleteHook, rotateHook, updateHook } from './manage.js';
import { presentHook } from './present.js';
import {
  hookChangesSchema,
  hookSchema,
  newHookSchema,
  rotationSchema,
  type HookReply,
} from './schema.js';
import { getHook, listHooks } from './store.js';

const tag = 'Hooks';

export function hookRoutes(platform: Platform): Route[] {
  const { db, vault, config } = platform;
  const present = (http: Context, saved: SavedHook): HookReply =>
    presentHook(vault, publicUrlOf(config, http.req.url), saved);
  return [
    route({
      method: 'post',
      path: '/api/v1/hooks/{collection}',
      tag,
      summary: 'Create a hook; its secret is shown this once',
      body: newHookSchema,
      status: 201,
      reply: hookSchema,
      handle: async ({ collection, body, http }) =>
        present(http, await createHook(platform, collection.id, body)),
    }),
    route({
      method: 'get',
      path: '/api/v1/hooks/{collection}',
      tag,
      summary: 'List hooks, by name',
      query: offsetPage,
      reply: z.array(hookSchema),
      handle: async ({ collection, query, http }) =>
        (await listHooks(db, collection.id, query)).map((hook) => present(http, { hook })),
    }),
    route({
      method: 'get',
      path: '/api/v1/hooks/{collection}/{hook}',
      tag,
      summary: 'Get a hook',
      reply: hookSchema,
      handle: async ({ collection, params, http }) =>
        present(http, { hook: await getHook(db, collection.id, params.hook) }),
    }),
    route({
      method: 'patch',
      path: '/api/v1/hooks/{collection}/{hook}',
      tag,
      summary: 'Change a hook; fields left out keep their values',
      body: hookChangesSchema,
      reply: hookSchema,
      handle: async ({ body, http, ...address }) =>
        present(http, { hook: (await updateHook(platform, address, body)).hook }),
    }),
    route({
      method: 'post',
      path: '/api/v1/hooks/{collection}/{hook}/rotate',
      tag,
      summary: "Replace a hook's secret; the new one is shown this once",
      body: rotationSchema,
      reply: hookSchema,
      handle: async ({ body, http, ...address }) =>
        present(http, await rotateHook(platform, address, body)),
    }),
    route({
      method: 'delete',
      path: '/api/v1/hooks/{collection}/{hook}',
      tag,
      summary: 'Delete a hook and its history; its events stay',
      reply: z.object({
        message: z.string(),
        routines: z.array(z.string()).describe('The routines that are left without a hook.'),
      }),
      handle: async (address) => ({
        message: `Deleted the hook "${address.params.hook}".`,
        routines: await deleteHook(platform, address),
      }),
    }),
    route({
      method: 'get',
      path: '/api/v1/hooks/{collection}/{hook}/events',
      tag,
      summary: 'List the requests to a hook, newest first, with what each fired',
      query: seqPage,
      reply: z.array(hookRequestSchema),
      handle: async ({ collection, params, query }) =>
        listRequests(db, (await getHook(db, collection.id, params.hook)).id, query),
    }),
  ];
}
