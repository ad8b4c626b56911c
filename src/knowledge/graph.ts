import type { Db } from '../platform/database.js';
import { listEdges } from './edges.js';
import { countQuery } from './query-tracker.js';
import type { Edge, KnowledgeObject } from './tables.js';

const MAX_EDGES = 200;

export interface Neighbourhood {
  edges: Edge[];
  neighbours: Pick<KnowledgeObject, 'id' | 'type' | 'key' | 'title'>[];
  /** There are more edges than were followed. */
  truncated: boolean;
}

/** What lies within `depth` edges of the objects `startIds`, in either direction. */
export async function neighbourhoodOf(
  db: Db,
  collectionId: number,
  startIds: string[],
  { depth, edgeType }: { depth: number; edgeType?: string },
): Promise<Neighbourhood> {
  let edges: Edge[] = [];
  const reached = (): string[] => [
    ...new Set([...startIds, ...edges.flatMap((edge) => [edge.from_id, edge.to_id])]),
  ];
  for (let hop = 0; hop < depth && edges.length <= MAX_EDGES; hop++) {
    const filter = { touching: reached(), type: edgeType, limit: MAX_EDGES + 1 };
    const known = new Set(edges.map((edge) => edge.id));
    const found = await listEdges(db, collectionId, filter);
    edges.push(...found.filter((edge) => !known.has(edge.id)));
  }
  const truncated = edges.length > MAX_EDGES;
  edges = edges.slice(0, MAX_EDGES);
  const ids = reached().filter((id) => !startIds.includes(id));
  if (ids.length === 0) return { edges, neighbours: [], truncated };

  const neighbours = await db
    .selectFrom('knowledge_objects')
    .select(['id', 'type', 'key', 'title'])
    .where('id', 'in', ids)
    .orderBy('seq')
    .execute();
  countQuery({ touchedNodes: neighbours.length });
  return { edges, neighbours, truncated };
}
