import { z } from 'zod';
import { defineTool } from '../../src/agents/tool.js';
import { searchLoosely } from '../../src/knowledge/search.js';
import { searchParameters } from './knowledge-access.js';

export const search = defineTool({
  name: 'search',
  description:
    "Searches all of the collection's knowledge: objects, memory documents and indexed webhook " +
    'payloads. Gives excerpts, best first.',
  parameters: searchParameters.extend({
    type: z.string().optional().describe('Only objects of this type.'),
  }),
  writes: false,
  run: async ({ query, ...rest }, { deps, run }) => ({
    matches: await searchLoosely(deps.db, run.collection_id, { text: query, ...rest }),
  }),
});
