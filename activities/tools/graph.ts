import { z } from 'zod';
import { defineTool, type ToolContext } from '../../src/agents/tool.js';
import { saveEdge } from '../../src/knowledge/edges.js';
import { neighbourhoodOf } from '../../src/knowledge/graph.js';
import { createObject, listObjects, updateObject } from '../../src/knowledge/objects.js';
import type { Writer } from '../../src/knowledge/objects.js';
import {
  newObjectSchema,
  presentEdge,
  presentObject,
  typeName,
} from '../../src/knowledge/schema.js';
import { searchLoosely } from '../../src/knowledge/search.js';
import type { KnowledgeObject } from '../../src/knowledge/tables.js';
import type { Tx } from '../../src/platform/database.js';
import { truncate } from '../../src/platform/text.js';
import { jsonObject } from '../../src/platform/validation.js';
import { searchParameters, writeKnowledge } from './knowledge-access.js';

const LISTED_TEXT_CHARS = 1000;

const walk = {
  depth: z.int().min(0).max(3).default(1).describe('How many edges to follow from each result.'),
  edge_type: z.string().optional().describe('Follow only edges of this type.'),
};

const newEdges = z
  .array(z.object({ type: typeName, to: z.string().describe("The other object's id.") }))
  .max(100)
  .optional()
  .describe('Edges to add from this object.');

async function around(
  { deps, run }: ToolContext,
  objects: { id: string }[],
  { depth, edge_type: edgeType }: { depth: number; edge_type?: string },
): Promise<object> {
  const ids = objects.map((object) => object.id);
  const found = await neighbourhoodOf(deps.db, run.collection_id, ids, { depth, edgeType });
  return { ...found, edges: found.edges.map(presentEdge) };
}

/** Adds the edges, and gives what the model needs to refer to the object again. */
async function link(
  tx: Tx,
  writer: Writer,
  { id, type, key, title }: KnowledgeObject,
  edges: z.output<typeof newEdges> = [],
): Promise<object> {
  for (const edge of edges) await saveEdge(tx, writer, { ...edge, from: id });
  return { id, type, key, title };
}

const graphQuery = defineTool({
  name: 'graph_query',
  description:
    'Lists objects of the knowledge graph by id, type, key or exact property values, newest ' +
    'first, with the edges and neighbours around them. Ask by id for the whole text.',
  parameters: z.object({
    id: z.string().optional(),
    type: z.string().optional(),
    key: z.string().optional(),
    properties: jsonObject.optional().describe('Top-level properties and their exact values.'),
    ...walk,
    skip: z.int().min(0).max(1_000_000).optional(),
    limit: z.int().min(1).max(50).default(20),
  }),
  writes: false,
  async run(args, context) {
    const found = await listObjects(context.deps.db, context.run.collection_id, args);
    const objects = found.map((object) => ({
      ...presentObject(object),
      text: args.id ? object.text : truncate(object.text, LISTED_TEXT_CHARS),
    }));
    return { objects, ...(await around(context, objects, args)) };
  },
});

const graphSearch = defineTool({
  name: 'graph_search',
  description:
    'Searches the objects of the knowledge graph by their words. Gives excerpts, best first, ' +
    'with the edges and neighbours around them.',
  parameters: searchParameters.extend({ type: z.string().optional(), ...walk }),
  writes: false,
  async run(args, context) {
    const search = { text: args.query, type: args.type, limit: args.limit };
    const matches = await searchLoosely(context.deps.db, context.run.collection_id, search);
    return { matches, ...(await around(context, matches, args)) };
  },
});

const graphCreateObject = defineTool({
  name: 'graph_create_object',
  description: 'Adds an object to the knowledge graph.',
  parameters: newObjectSchema.extend({ edges: newEdges }),
  writes: true,
  run: ({ edges, ...object }, context) =>
    writeKnowledge(context, async (tx, writer) =>
      link(tx, writer, await createObject(tx, writer, object), edges),
    ),
});

const graphUpdateObject = defineTool({
  name: 'graph_update_object',
  description:
    'Changes an object of the knowledge graph. Fields left out keep their values; properties are ' +
    'merged, and null removes one.',
  parameters: newObjectSchema.partial().extend({ id: z.string(), edges: newEdges }),
  writes: true,
  run: ({ id, edges, ...changes }, context) =>
    writeKnowledge(context, async (tx, writer) =>
      link(tx, writer, await updateObject(tx, writer, id, changes), edges),
    ),
});

export const graphTools = [graphQuery, graphSearch, graphCreateObject, graphUpdateObject];
