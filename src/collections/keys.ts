import { z } from 'zod';
import { iso } from '../platform/clock.js';
import { randomHex, sha256Hex } from '../platform/crypto.js';
import { jsonOrNull, type Db } from '../platform/database.js';
import { notFound, RondoError } from '../platform/errors.js';
import type { Caller } from './caller.js';
import type { ApiKey, Collection } from './tables.js';

export const newKeySchema = z.strictObject({
  name: z.string().trim().min(1).max(100),
  read_only: z.boolean().default(false),
  tools: z.array(z.string().min(1).max(200)).max(500).nullish(),
});

export const keySchema = z.object({
  id: z.string(),
  name: z.string(),
  read_only: z.boolean(),
  tools: z.array(z.string()).nullable(),
  created_at: z.string(),
});

type KeyReply = z.infer<typeof keySchema>;

export async function createKey(
  db: Db,
  caller: Caller,
  collection: Collection,
  input: z.output<typeof newKeySchema>,
): Promise<KeyReply & { token: string }> {
  assertManagesKeys(caller);
  const token = `rondo_${randomHex(24)}`;
  const key = await db
    .insertInto('api_keys')
    .values({
      id: `key_${randomHex(8)}`,
      collection_id: collection.id,
      name: input.name,
      token_hash: sha256Hex(token),
      read_only: input.read_only,
      tools: jsonOrNull(input.tools),
    })
    .returningAll()
    .executeTakeFirstOrThrow();
  return { ...present(key), token };
}

export async function listKeys(
  db: Db,
  collection: Collection,
  page: { skip: number; limit: number },
): Promise<KeyReply[]> {
  const keys = await db
    .selectFrom('api_keys')
    .selectAll()
    .where('collection_id', '=', collection.id)
    .where('revoked_at', 'is', null)
    .orderBy('created_at')
    .offset(page.skip)
    .limit(page.limit)
    .execute();
  return keys.map(present);
}

/** The row stays, so that runs and routines can still name the key. */
export async function revokeKey(
  db: Db,
  caller: Caller,
  collection: Collection,
  id: string,
): Promise<void> {
  assertManagesKeys(caller);
  const { numUpdatedRows } = await db
    .updateTable('api_keys')
    .set({ revoked_at: new Date() })
    .where('id', '=', id)
    .where('collection_id', '=', collection.id)
    .where('revoked_at', 'is', null)
    .executeTakeFirst();
  if (numUpdatedRows === 0n) throw notFound('key', id);
}

/** Revoked keys are found too. */
export function findKey(db: Db, collectionId: number, id: string): Promise<ApiKey | undefined> {
  return db
    .selectFrom('api_keys')
    .selectAll()
    .where('id', '=', id)
    .where('collection_id', '=', collectionId)
    .executeTakeFirst();
}

/** A limited key could otherwise make itself an unlimited one. */
function assertManagesKeys(caller: Caller): void {
  if (caller.tools === null) return;
  const message = `The key "${caller.name}" is limited to some tools, so it cannot manage keys.`;
  throw new RondoError('forbidden', 'limited_key', message);
}

function present({ id, name, read_only, tools, created_at }: ApiKey): KeyReply {
  return { id, name, read_only, tools, created_at: iso(created_at) };
}
