import { z } from 'zod';
import { route, type Route } from '../http/route.js';
import type { Platform } from '../platform/platform.js';
import { ignoring, offsetPage, recordOf, secretName, slug } from '../platform/validation.js';
import { maskValues } from '../platform/vault.js';
import {
  collectionSchema,
  createCollection,
  describeCollection,
  listCollections,
} from './collections.js';
import { changeEnvironment, readEnvironment, type Environment } from './environment.js';
import { createKey, keySchema, listKeys, newKeySchema, revokeKey } from './keys.js';
import type { Collection } from './tables.js';

const tag = 'Collections';
const environmentSchema = collectionSchema.extend({
  environment_variables: z.record(z.string(), z.string()),
});

export function collectionRoutes(platform: Platform): Route[] {
  const { db } = platform;
  const presentEnvironment = async (
    collection: Collection,
    environment: Environment,
  ): Promise<z.infer<typeof environmentSchema>> => ({
    ...(await describeCollection(db, collection)),
    environment_variables: maskValues(environment),
  });
  return [
    route({
      method: 'get',
      path: '/api/v1/me',
      tag,
      summary: 'Who the token is',
      reply: z.object({
        name: z.string(),
        admin: z.boolean(),
        key_id: z.string().nullable(),
        collection: z.string().nullable(),
        read_only: z.boolean(),
      }),
      handle: ({ caller }) => ({
        name: caller.name,
        admin: caller.keyId === null,
        key_id: caller.keyId,
        collection: caller.collection?.name ?? null,
        read_only: caller.readOnly,
      }),
    }),
    route({
      method: 'post',
      path: '/api/v1/collections',
      access: 'admin',
      tag,
      summary: 'Create a collection',
      body: z.strictObject({ name: slug, description: z.string().max(10_000).default('') }),
      status: 201,
      reply: collectionSchema,
      handle: ({ body }) => createCollection(db, body),
    }),
    route({
      method: 'get',
      path: '/api/v1/collections',
      tag,
      summary: 'List the collections that the token reaches',
      query: offsetPage,
      reply: z.array(collectionSchema),
      handle: ({ caller, query }) => listCollections(db, caller, query),
    }),
    route({
      method: 'get',
      path: '/api/v1/collections/{collection}',
      tag,
      summary: 'Get a collection',
      reply: collectionSchema,
      handle: ({ collection }) => describeCollection(db, collection),
    }),
    route({
      method: 'get',
      path: '/api/v1/collections/{collection}/environment',
      tag,
      summary: "List a collection's variables, masked",
      reply: environmentSchema,
      handle: async ({ collection }) =>
        presentEnvironment(collection, await readEnvironment(platform, collection.id)),
    }),
    route({
      method: 'patch',
      path: '/api/v1/collections/{collection}/environment',
      tag,
      summary: 'Set variables; null removes one',
      body: ignoring(
        Object.keys(collectionSchema.shape),
        z.strictObject({ environment_variables: recordOf(secretName, z.string().nullable()) }),
      ),
      reply: environmentSchema,
      handle: async ({ collection, body }) =>
        presentEnvironment(
          collection,
          await changeEnvironment(platform, collection.id, body.environment_variables),
        ),
    }),
    route({
      method: 'post',
      path: '/api/v1/collections/{collection}/keys',
      tag,
      summary: 'Create a key; its token is shown once',
      body: newKeySchema,
      status: 201,
      reply: keySchema.extend({ token: z.string() }),
      handle: ({ caller, collection, body }) => createKey(db, caller, collection, body),
    }),
    route({
      method: 'get',
      path: '/api/v1/collections/{collection}/keys',
      tag,
      summary: 'List keys',
      query: offsetPage,
      reply: z.array(keySchema),
      handle: ({ collection, query }) => listKeys(db, collection, query),
    }),
    route({
      method: 'delete',
      path: '/api/v1/collections/{collection}/keys/{id}',
      tag,
      summary: 'Revoke a key',
      status: 204,
      handle: ({ caller, collection, params }) => revokeKey(db, caller, collection, params.id),
    }),
  ];
}
