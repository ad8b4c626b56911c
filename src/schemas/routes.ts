import { z } from 'zod';
import type { Deps } from '../deps.js';
import { route, type Route } from '../http/route.js';
import { iso } from '../platform/clock.js';
import { jsonObject, offsetPage } from '../platform/validation.js';
import { newSchemaSchema, outputSchemaSchema } from './schema.js';
import {
  createSchema,
  deleteSchema,
  getSchema,
  listSchemas,
  updateSchema,
  type UsersOfSchema,
} from './schemas.js';
import type { StoredSchema } from './tables.js';

const tag = 'Output schemas';
const reply = outputSchemaSchema.extend({ created_at: z.string(), updated_at: z.string() });

function present({ content, created_at, updated_at }: StoredSchema): z.input<typeof reply> {
  return { ...content, created_at: iso(created_at), updated_at: iso(updated_at) };
}

export function schemaRoutes(deps: Deps, usersOf: UsersOfSchema): Route[] {
  return [
    route({
      method: 'post',
      path: '/api/v1/schemas/{collection}',
      tag,
      summary: 'Create an output schema',
      body: newSchemaSchema,
      status: 201,
      reply,
      handle: async ({ collection, body }) =>
        present(await createSchema(deps, collection.id, body)),
    }),
    route({
      method: 'get',
      path: '/api/v1/schemas/{collection}',
      tag,
      summary: 'List output schemas, by id',
      query: offsetPage,
      reply: z.array(reply),
      handle: async ({ collection, query }) =>
        (await listSchemas(deps.db, collection.id, query)).map(present),
    }),
    route({
      method: 'get',
      path: '/api/v1/schemas/{collection}/{id}',
      tag,
      summary: 'Get an output schema',
      reply,
      handle: async ({ collection, params }) =>
        present(await getSchema(deps.db, collection.id, params.id)),
    }),
    ...(['patch', 'put'] as const).map((method) =>
      route({
        method,
        path: '/api/v1/schemas/{collection}/{id}',
        tag,
        summary: 'Change an output schema; fields left out keep their values',
        body: jsonObject.describe('Any of description, schema and field_guards.'),
        reply,
        handle: async ({ collection, params, body }) =>
          present(await updateSchema(deps, collection.id, params.id, body)),
      }),
    ),
    route({
      method: 'delete',
      path: '/api/v1/schemas/{collection}/{id}',
      tag,
      summary: 'Delete an output schema that no agent uses',
      status: 204,
      handle: ({ collection, params }) => deleteSchema(deps, collection.id, params.id, usersOf),
    }),
  ];
}
