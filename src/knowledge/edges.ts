import { randomHex } from '../platform/crypto.js';
import type { Db, Tx } from '../platform/database.js';
import { invalid, notFound } from '../platform/errors.js';
import { assertFits, type Writer } from './objects.js';
import { countQuery } from './query-tracker.js';
import type { NewEdge } from './schema.js';
import type { Edge } from './tables.js';

export interface EdgeFilter {
  type?: string;
  from?: string;
  to?: string;
  /** Edges that start or end at one of these objects. */
  touching?: string[];
  skip?: number;
  limit: number;
}

/** Two objects have one edge of a type in each direction: saving it again sets its properties. */
export async function saveEdge(tx: Tx, writer: Writer, given: NewEdge): Promise<Edge> {
  const properties = JSON.stringify(given.properties ?? {});
  assertFits(writer.config, '', properties);
  await holdEnds(tx, writer.collectionId, [given.from, given.to]);
  countQuery({ touchedNodes: 2, touchedEdges: 1 });
  return tx
    .insertInto('knowledge_edges')
    .values({
      id: `edge_${randomHex(12)}`,
      collection_id: writer.collectionId,
      type: given.type,
      from_id: given.from,
      to_id: given.to,
      properties,
    })
    .onConflict((clash) =>
      clash
        .columns(['from_id', 'to_id', 'type'])
        .doUpdateSet(given.properties ? { properties } : { type: given.type }),
    )
    .returningAll()
    .executeTakeFirstOrThrow();
}

/** Checks that the objects are the collection's, and keeps them from being deleted meanwhile. */
async function holdEnds(tx: Tx, collectionId: number, ids: string[]): Promise<void> {
  const found = await tx
    .selectFrom('knowledge_objects')
    .select('id')
    .where('collection_id', '=', collectionId)
    .where('id', 'in', ids)
    .forKeyShare()
    .execute();
  const missing = ids.find((id) => !found.some((object) => object.id === id));
  if (missing !== undefined) {
    throw invalid('unknown_object', `There is no object "${missing.slice(0, 100)}" for the edge.`);
  }
}

export async function listEdges(db: Db, collectionId: number, filter: EdgeFilter): Promise<Edge[]> {
  const { type, from, to, touching } = filter;
  if (touching?.length === 0) return [];
  let query = db.selectFrom('knowledge_edges').where('collection_id', '=', collectionId);
  if (type !== undefined) query = query.where('type', '=', type);
  if (from !== undefined) query = query.where('from_id', '=', from);
  if (to !== undefined) query = query.where('to_id', '=', to);
  if (touching)
    query = query.where((eb) => eb('from_id', 'in', touching).or('to_id', 'in', touching));
  const edges = await query
    .selectAll()
    .orderBy('seq', 'desc')
    .offset(filter.skip ?? 0)
    .limit(filter.limit)
    .execute();
  countQuery({ touchedEdges: edges.length });
  return edges;
}

export async function deleteEdge(db: Db, collectionId: number, id: string): Promise<void> {
  const { numDeletedRows } = await db
    .deleteFrom('knowledge_edges')
    .where('collection_id', '=', collectionId)
    .where('id', '=', id)
    .executeTakeFirst();
  if (numDeletedRows === 0n) throw notFound('edge', id);
  countQuery({ touchedEdges: 1 });
}
