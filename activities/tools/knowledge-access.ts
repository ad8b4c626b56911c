import { z } from 'zod';
import type { ToolContext } from '../../src/agents/tool.js';
import type { Writer } from '../../src/knowledge/objects.js';
import type { Tx } from '../../src/platform/database.js';
import { applyOnce } from '../../src/runs/applied-calls.js';

export const searchParameters = z.object({
  query: z.string().trim().min(1).max(1000).describe('Words that the text would hold.'),
  limit: z.int().min(1).max(50).default(10),
});

/** Changes the collection's knowledge in the run's name, once however often the call is tried. */
export function writeKnowledge<T>(
  context: ToolContext,
  change: (tx: Tx, writer: Writer) => Promise<T>,
): Promise<T> {
  const { deps, run } = context;
  const writer = { config: deps.config, collectionId: run.collection_id, lineage: run.lineage };
  return applyOnce(deps, context, (tx) => change(tx, writer));
}
