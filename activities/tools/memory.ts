import { z } from 'zod';
import { defineTool } from '../../src/agents/tool.js';
import { readMemory, writeMemory } from '../../src/knowledge/memory.js';
import { MEMORY_TYPE } from '../../src/knowledge/objects.js';
import { objectKey } from '../../src/knowledge/schema.js';
import { searchLoosely } from '../../src/knowledge/search.js';
import { iso } from '../../src/platform/clock.js';
import { searchParameters, writeKnowledge } from './knowledge-access.js';

const path = objectKey.describe("The document's path, such as notes/deploys.md.");

const memoryRead = defineTool({
  name: 'memory_read',
  description: 'Reads a memory document. Memory lasts from run to run.',
  parameters: z.object({ path }),
  writes: false,
  async run(args, { deps, run }) {
    const { text, updated_at } = await readMemory(deps.db, run.collection_id, args.path);
    return { path: args.path, updated_at: iso(updated_at), content: text };
  },
});

const memoryWrite = defineTool({
  name: 'memory_write',
  description: 'Creates or replaces a memory document, which later runs and other agents can read.',
  parameters: z.object({
    path,
    content: z.string(),
    append: z.boolean().optional().describe('Add to the end instead of replacing.'),
  }),
  writes: true,
  run: (args, context) =>
    writeKnowledge(context, async (tx, writer) => {
      const { text } = await writeMemory(tx, writer, args);
      return { path: args.path, bytes: Buffer.byteLength(text) };
    }),
});

const memorySearch = defineTool({
  name: 'memory_search',
  description: 'Searches the memory documents. Gives paths and excerpts, best first.',
  parameters: searchParameters,
  writes: false,
  async run({ query, limit }, { deps, run }) {
    const search = { text: query, type: MEMORY_TYPE, limit };
    const matches = await searchLoosely(deps.db, run.collection_id, search);
    return { matches: matches.map(({ key, snippet }) => ({ path: key, snippet })) };
  },
});

export const memoryTools = [memoryRead, memoryWrite, memorySearch];
