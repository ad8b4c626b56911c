import { sql } from 'kysely';
import { z } from 'zod';
import { iso } from '../platform/clock.js';
import { isUniqueViolation, type Db } from '../platform/database.js';
import { conflict, invalid, notFound } from '../platform/errors.js';
import type { Caller } from './caller.js';
import type { Collection } from './tables.js';

export const collectionSchema = z.object({
  id: z.int(),
  name: z.string(),
  description: z.string(),
  owner_identifier: z.string(),
  created_at: z.string(),
});

type CollectionReply = z.infer<typeof collectionSchema>;

const COLUMNS = ['id', 'name', 'description', 'created_at'] as const;

export function findCollection(db: Db, name: string): Promise<Collection | undefined> {
  return db
    .selectFrom('collections')
    .select(['id', 'name'])
    .where(sql`lower(name)`, '=', name.toLowerCase())
    .executeTakeFirst();
}

/** The named collection, if the caller may see it. Another's is as absent as one never made. */
export async function collectionFor(db: Db, caller: Caller, name: string): Promise<Collection> {
  const collection = caller.collection ?? (await findCollection(db, name));
  if (collection?.name.toLowerCase() !== name.toLowerCase()) throw notFound('collection', name);
  return collection;
}

/** For routes with no collection in their path: a key's own, or the one that the admin names. */
export async function impliedCollection(
  db: Db,
  caller: Caller,
  name: string | undefined,
): Promise<Collection> {
  if (name !== undefined) return collectionFor(db, caller, name);
  if (caller.collection) return caller.collection;
  throw invalid('collection_required', 'With the admin token, name a collection: ?collection=.');
}

export async function createCollection(
  db: Db,
  input: { name: string; description: string },
): Promise<CollectionReply> {
  try {
    const insert = db.insertInto('collections').values(input).returning(COLUMNS);
    return present(await insert.executeTakeFirstOrThrow());
  } catch (error) {
    if (!isUniqueViolation(error)) throw error;
    throw conflict('collection_exists', `A collection named "${input.name}" already exists.`);
  }
}

export async function listCollections(
  db: Db,
  caller: Caller,
  page: { skip: number; limit: number },
): Promise<CollectionReply[]> {
  let query = db.selectFrom('collections').select(COLUMNS);
  if (caller.collection) query = query.where('id', '=', caller.collection.id);
  const rows = await query.orderBy('id').offset(page.skip).limit(page.limit).execute();
  return rows.map(present);
}

export async function describeCollection(db: Db, { id }: Collection): Promise<CollectionReply> {
  const query = db.selectFrom('collections').select(COLUMNS).where('id', '=', id);
  return present(await query.executeTakeFirstOrThrow());
}

function present(row: Collection & { description: string; created_at: Date }): CollectionReply {
  return { ...row, owner_identifier: 'admin', created_at: iso(row.created_at) };
}
