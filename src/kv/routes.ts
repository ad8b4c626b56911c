import { z } from 'zod';
import type { Collection } from '../collections/tables.js';
import { route, type Route } from '../http/route.js';
import { conflict, notFound } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import { ignoring, offsetPage, parseInput, slug } from '../platform/validation.js';
import { Bucket } from './bucket.js';
import { listBuckets } from './buckets.js';
import { entryKey, entrySchema, entryValue, rememberUntil, type Entry } from './schema.js';

const tag = 'Key-value storage';
const path = '/api/v1/kv/{collection}/{bucket}/{key*}';

const addressSchema = z.object({ bucket: slug, key: entryKey.optional() });

const putSchema = z.strictObject({
  value: entryValue,
  remember_until: rememberUntil.nullish(),
  expires_at: z.string().nullish().describe('As a GET gave it; remember_until wins over it.'),
  if_absent: z.boolean().optional().describe('Answer 409 and change nothing if the key exists.'),
});

export function kvRoutes(platform: Platform): Route[] {
  const open = (request: { collection: Collection; params: object }): Bucket =>
    new Bucket(platform, request.collection.id, parseInput(addressSchema, request.params).bucket);
  return [
    route({
      method: 'get',
      path: '/api/v1/kv/{collection}',
      tag,
      summary: 'List the buckets that hold entries',
      query: offsetPage,
      reply: z.array(z.object({ name: z.string(), count: z.int() })),
      handle: ({ collection, query }) => listBuckets(platform, collection.id, query),
    }),
    route({
      method: 'get',
      path: '/api/v1/kv/{collection}/{bucket}',
      tag,
      summary: 'List entries, by key; count covers every page',
      query: offsetPage.extend({ prefix: z.string().optional() }),
      reply: z.object({ entries: z.array(entrySchema), count: z.int() }),
      async handle({ query, ...request }) {
        const bucket = open(request);
        const { count } = await bucket.measure(query.prefix);
        return { entries: await bucket.list(query), count };
      },
    }),
    route({
      method: 'get',
      path,
      tag,
      summary: 'Get an entry',
      reply: entrySchema,
      handle: async (request) =>
        found(request.params.key, await open(request).get(request.params.key)),
    }),
    route({
      method: 'put',
      path,
      tag,
      summary: 'Set an entry',
      body: ignoring(['key'], putSchema),
      reply: entrySchema,
      handle: (request) => put(open(request), request.params.key, request.body),
    }),
    route({
      method: 'delete',
      path,
      tag,
      summary: 'Delete an entry, and give what it held',
      reply: entrySchema,
      handle: async (request) =>
        found(request.params.key, await open(request).delete(request.params.key)),
    }),
  ];
}

function found(key: string, entry: Entry | undefined): Entry {
  if (!entry) throw notFound('entry', key);
  return entry;
}

async function put(bucket: Bucket, key: string, body: z.output<typeof putSchema>): Promise<Entry> {
  const expiry = body.expires_at === null ? 'forever' : body.expires_at;
  const write = { key, value: body.value, remember_until: body.remember_until ?? expiry };
  if (!body.if_absent) return bucket.set(write);
  const { created, entry } = await bucket.setIfAbsent(write);
  if (created) return entry;
  throw conflict('entry_exists', `The entry "${key}" exists already.`, { entry });
}
