import { sql } from 'kysely';
import { recordEvent } from '../events/events.js';
import type { Config } from '../platform/config.js';
import { randomHex } from '../platform/crypto.js';
import { isUniqueViolation, type Db, type Tx } from '../platform/database.js';
import { conflict, invalid, notFound, RondoError } from '../platform/errors.js';
import type { JsonObject } from '../platform/json.js';
import { propertyHashes, searchable, wordsIn } from './full-text.js';
import { countQuery } from './query-tracker.js';
import { presentObject, type NewObject, type ObjectChanges } from './schema.js';
import { knowledgeSettings } from './settings.js';
import { OBJECT_COLUMNS, type KnowledgeObject } from './tables.js';

/** The type of memory documents. Their key is their path. */
export const MEMORY_TYPE = 'memory';

/** Who changes a collection's knowledge. */
export interface Writer {
  config: Config;
  collectionId: number;
  /** When a run writes, its lineage, which the events carry so that loops stop. */
  lineage?: number[];
}

export interface ObjectFilter {
  id?: string;
  type?: string;
  key?: string;
  /** Top-level properties that must have these values. */
  properties?: JsonObject;
  skip?: number;
  limit: number;
}

type Content = Pick<KnowledgeObject, 'type' | 'key' | 'title' | 'text' | 'properties'>;
type Columns = Omit<Content, 'properties'> & {
  properties: string;
  property_hashes: string[];
  search_heading: string;
  search_body: string;
};

export async function listObjects(
  db: Db,
  collectionId: number,
  filter: ObjectFilter,
): Promise<KnowledgeObject[]> {
  let query = db.selectFrom('knowledge_objects').where('collection_id', '=', collectionId);
  for (const column of ['id', 'type', 'key'] as const) {
    const value = filter[column];
    if (value !== undefined) query = query.where(column, '=', value);
  }
  if (filter.properties) {
    query = query.where('property_hashes', '@>', sql.val(propertyHashes(filter.properties)));
  }
  const objects = await query
    .select(OBJECT_COLUMNS)
    .orderBy('seq', 'desc')
    .offset(filter.skip ?? 0)
    .limit(filter.limit)
    .execute();
  countQuery({ touchedNodes: objects.length });
  return objects;
}

export async function getObject(
  db: Db,
  collectionId: number,
  id: string,
): Promise<KnowledgeObject> {
  const [object] = await listObjects(db, collectionId, { id, limit: 1 });
  if (!object) throw notFound('object', id);
  return object;
}

export async function createObject(
  tx: Tx,
  writer: Writer,
  given: NewObject,
): Promise<KnowledgeObject> {
  const object = await createObjectIfAbsent(tx, writer, given);
  if (!object) throw keyTaken(given);
  return object;
}

/** Gives nothing if an object of the type has the key already. */
export async function createObjectIfAbsent(
  tx: Tx,
  writer: Writer,
  { type, key = null, title = '', text = '', properties = {} }: NewObject,
): Promise<KnowledgeObject | undefined> {
  const columns = columnsOf(writer, { type, key, title, text, properties });
  const object = await tx
    .insertInto('knowledge_objects')
    .values({ id: `obj_${randomHex(12)}`, collection_id: writer.collectionId, ...columns })
    .onConflict((clash) => clash.doNothing())
    .returning(OBJECT_COLUMNS)
    .executeTakeFirst();
  countQuery({ touchedNodes: 1 });
  if (object) await announce(tx, writer, 'created', object);
  return object;
}

/** Properties are merged, and null removes one. A change that changes nothing raises no event. */
export async function updateObject(
  tx: Tx,
  writer: Writer,
  id: string,
  changes: ObjectChanges | ((current: KnowledgeObject) => ObjectChanges),
): Promise<KnowledgeObject> {
  await tx
    .selectFrom('knowledge_objects')
    .select('id')
    .where('id', '=', id)
    .where('collection_id', '=', writer.collectionId)
    .forNoKeyUpdate()
    .execute();
  const current = await getObject(tx, writer.collectionId, id);
  const next = merged(current, typeof changes === 'function' ? changes(current) : changes);
  if (JSON.stringify(next) === JSON.stringify(merged(current, {}))) return current;

  const object = await tx
    .updateTable('knowledge_objects')
    .set({ ...columnsOf(writer, next), updated_at: sql`now()` })
    .where('id', '=', id)
    .returning(OBJECT_COLUMNS)
    .executeTakeFirstOrThrow()
    .catch((error: unknown) => {
      throw isUniqueViolation(error) ? keyTaken(next) : error;
    });
  countQuery({ touchedNodes: 1 });
  await announce(tx, writer, 'updated', object);
  return object;
}

/** Its edges go with it. */
export async function deleteObject(tx: Tx, writer: Writer, id: string): Promise<void> {
  const object = await tx
    .deleteFrom('knowledge_objects')
    .where('collection_id', '=', writer.collectionId)
    .where('id', '=', id)
    .returning(OBJECT_COLUMNS)
    .executeTakeFirst();
  if (!object) throw notFound('object', id);
  countQuery({ touchedNodes: 1 });
  await announce(tx, writer, 'deleted', object);
}

function merged(current: Content, changes: ObjectChanges): Content {
  // A null that is stored already stays, so that sending back what a GET gave changes nothing.
  const properties = Object.entries({ ...current.properties, ...changes.properties }).filter(
    ([name, value]) => value !== null || current.properties[name] === null,
  );
  return {
    type: changes.type ?? current.type,
    key: changes.key === undefined ? current.key : changes.key,
    title: changes.title ?? current.title,
    text: changes.text ?? current.text,
    properties: Object.fromEntries(properties),
  };
}

export function assertFits(config: Config, text: string, propertiesJson: string): void {
  const { maxObjectBytes } = knowledgeSettings(config);
  if (Buffer.byteLength(text) + Buffer.byteLength(propertiesJson) <= maxObjectBytes) return;
  const message = `Text and properties are larger than ${maxObjectBytes} bytes (RONDO_MAX_OBJECT_BYTES).`;
  throw new RondoError('too_large', 'object_too_large', message);
}

function columnsOf({ config }: Writer, content: Content): Columns {
  if (content.type === MEMORY_TYPE && content.key === null) {
    throw invalid('memory_path_missing', 'A memory document needs its path as its key.');
  }
  const properties = JSON.stringify(content.properties);
  assertFits(config, content.text, properties);
  return {
    ...content,
    properties,
    property_hashes: propertyHashes(content.properties),
    search_heading: searchable(`${content.title} ${content.key?.replaceAll('.', ' ') ?? ''}`),
    search_body: searchable([content.text, ...wordsIn(content.properties)].join('\n')),
  };
}

async function announce(
  tx: Tx,
  { collectionId, lineage }: Writer,
  change: 'created' | 'updated' | 'deleted',
  object: KnowledgeObject,
): Promise<void> {
  const source = { collectionId, lineage };
  await recordEvent(tx, { ...source, type: `object.${change}`, payload: presentObject(object) });
  if (object.type !== MEMORY_TYPE || change === 'deleted') return;
  const payload = { path: object.key, content: object.text, object_id: object.id };
  await recordEvent(tx, { ...source, type: 'memory.write', payload });
}

function keyTaken({ type, key }: NewObject): RondoError {
  return conflict('object_exists', `An object of type "${type}" has the key "${key}" already.`);
}
