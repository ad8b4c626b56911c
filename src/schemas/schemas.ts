import type { Db, Tx } from '../platform/database.js';
import { conflict, invalid, notFound } from '../platform/errors.js';
import type { JsonObject } from '../platform/json.js';
import type { Platform } from '../platform/platform.js';
import { parseInput } from '../platform/validation.js';
import { checkOutputSchema } from './check-schema.js';
import { newSchemaSchema, readSchemaRef, type OutputSchema, type SchemaRef } from './schema.js';
import type { StoredSchema } from './tables.js';

type Needs = Pick<Platform, 'db' | 'transact' | 'clock'>;

/** The names of the agents that refer to a schema. */
export type UsersOfSchema = (db: Db, collectionId: number, id: string) => Promise<string[]>;

export async function createSchema(
  { db, clock }: Needs,
  collectionId: number,
  content: OutputSchema,
): Promise<StoredSchema> {
  await checkOutputSchema(content);
  const now = clock.now();
  return db
    .insertInto('output_schemas')
    .values({
      collection_id: collectionId,
      id: content.id,
      content: JSON.stringify(content),
      created_at: now,
      updated_at: now,
    })
    .onConflict((on) => on.doNothing())
    .returningAll()
    .executeTakeFirstOrThrow(() =>
      conflict('schema_exists', `A schema with the id "${content.id}" already exists.`),
    );
}

export function getSchema(
  db: Db,
  collectionId: number,
  id: string,
  { lock = false } = {},
): Promise<StoredSchema> {
  return db
    .selectFrom('output_schemas')
    .selectAll()
    .where((where) => where.and({ collection_id: collectionId, id }))
    .$if(lock, (query) => query.forUpdate())
    .executeTakeFirstOrThrow(() => notFound('schema', id));
}

export function listSchemas(
  db: Db,
  collectionId: number,
  page: { skip: number; limit: number },
): Promise<StoredSchema[]> {
  return db
    .selectFrom('output_schemas')
    .selectAll()
    .where('collection_id', '=', collectionId)
    .orderBy('id')
    .offset(page.skip)
    .limit(page.limit)
    .execute();
}

export function updateSchema(
  { transact, clock }: Needs,
  collectionId: number,
  id: string,
  changes: JsonObject,
): Promise<StoredSchema> {
  return transact(async (tx) => {
    const saved = await getSchema(tx, collectionId, id, { lock: true });
    const content = parseInput(newSchemaSchema, { ...saved.content, ...changes });
    if (content.id !== id) throw invalid('invalid_schema', "A schema's id cannot be changed.");
    await checkOutputSchema(content);
    return tx
      .updateTable('output_schemas')
      .set({ content: JSON.stringify(content), updated_at: clock.now() })
      .where((where) => where.and({ collection_id: collectionId, id }))
      .returningAll()
      .executeTakeFirstOrThrow();
  });
}

export function deleteSchema(
  { transact }: Needs,
  collectionId: number,
  id: string,
  usersOf: UsersOfSchema,
): Promise<void> {
  return transact(async (tx) => {
    await getSchema(tx, collectionId, id, { lock: true });
    const agents = await usersOf(tx, collectionId, id);
    if (agents.length > 0) {
      const message = `The schema "${id}" is used by the agents ${agents.join(', ')}.`;
      throw conflict('schema_in_use', message, { agents });
    }
    await tx
      .deleteFrom('output_schemas')
      .where((where) => where.and({ collection_id: collectionId, id }))
      .execute();
  });
}

/** Gives each schema that is referred to or written in place. */
export async function resolveSchemas(
  db: Db,
  collectionId: number,
  refs: SchemaRef[],
): Promise<OutputSchema[]> {
  const schemas: OutputSchema[] = [];
  for (const ref of refs.map(readSchemaRef)) {
    if (typeof ref !== 'string') await checkOutputSchema(ref);
    schemas.push(typeof ref === 'string' ? (await getSchema(db, collectionId, ref)).content : ref);
  }
  return schemas;
}

/** Refuses a reference to nothing, and keeps the schemas from deletion until `tx` commits. */
export async function lockSchemas(tx: Tx, collectionId: number, refs: SchemaRef[]): Promise<void> {
  const ids = refs.map(readSchemaRef).filter((ref) => typeof ref === 'string');
  if (ids.length === 0) return;
  const found = await tx
    .selectFrom('output_schemas')
    .select('id')
    .where('collection_id', '=', collectionId)
    .where('id', 'in', ids)
    .forKeyShare()
    .execute();
  const missing = ids.find((id) => !found.some((row) => row.id === id));
  if (missing === undefined) return;
  throw invalid(
    'unknown_schema',
    `output_schemas names "${missing}", but there is no such schema.`,
  );
}
