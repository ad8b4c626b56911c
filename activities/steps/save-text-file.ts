import { z } from 'zod';
import { checkedName, saveFile } from '../../src/files/files.js';
import type { Run } from '../../src/runs/tables.js';
import { storagePathOf } from '../../src/runs/trajectory.js';
import { defineStep, textParam } from '../../src/tasks/step-type.js';

export const saveTextFile = defineStep({
  name: 'save_text_file',
  description: "Stores text as a file in the run's folder.",
  category: 'files',
  // Saving again writes the same bytes to the same path.
  mode: 'quick',
  params: z.object({ text: textParam, path: z.string().optional() }),
  outputs: { path: 'Where GET /api/v1/file/ serves it.', content_type: 'Its media type.' },
  async run({ text, path: name }, { deps, run, step }) {
    const path = pathInRun(run, checkedName(name ?? `${step.name}.txt`));
    const content_type = 'text/plain; charset=utf-8';
    const file = { path, collection_id: run.collection_id, run_id: run.id, content_type };
    await deps.transact((tx) => saveFile(tx, file, new Blob([text])));
    return { path, content_type };
  },
});

function pathInRun(run: Run, name: string): string {
  return `${storagePathOf(run)}/${run.id}/${name}`;
}
