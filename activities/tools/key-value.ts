import { z } from 'zod';
import { defineTool } from '../../src/agents/tool.js';
import { Bucket } from '../../src/kv/bucket.js';
import { entryKey, entryValue, rememberUntil } from '../../src/kv/schema.js';
import { applyOnce } from '../../src/runs/applied-calls.js';

const storageGet = defineTool({
  name: 'storage_get',
  description: 'Reads the exact value that this or an earlier run of this task stored under a key.',
  parameters: z.object({ key: entryKey }),
  writes: false,
  async run({ key }, { deps, run }) {
    const entry = await new Bucket(deps, run.collection_id, run.task_name).get(key);
    return entry ? { found: true, ...entry } : { found: false, key };
  },
});

const storageSet = defineTool({
  name: 'storage_set',
  description: 'Stores a small JSON value, such as a flag or a last-seen id, for later runs.',
  parameters: z.object({
    key: entryKey,
    value: entryValue,
    remember_until: rememberUntil.optional(),
    if_absent: z.boolean().optional().describe('Leave an existing entry; "stored" is then false.'),
  }),
  writes: true,
  run: ({ if_absent, ...write }, context) =>
    applyOnce(context.deps, context, async (tx) => {
      const { deps, run } = context;
      const bucket = new Bucket({ ...deps, db: tx }, run.collection_id, run.task_name);
      if (!if_absent) return { stored: true, ...(await bucket.set(write)) };
      const { created, entry } = await bucket.setIfAbsent(write);
      return { stored: created, ...entry };
    }),
});

export const keyValueTools = [storageGet, storageSet];
