import { buffer } from 'node:stream/consumers';
import { z } from 'zod';
import { findFile, findRunFile, readChunks } from '../../src/files/files.js';
import { notFound } from '../../src/platform/errors.js';
import { decodeText } from '../../src/platform/text.js';
import { outputTooLarge, runSettings } from '../../src/runs/settings.js';
import { defineStep } from '../../src/tasks/step-type.js';

export const readTextFile = defineStep({
  name: 'read_text_file',
  description: 'Reads an uploaded or saved file, in UTF-8 or UTF-16.',
  category: 'files',
  mode: 'quick',
  params: z.object({ path: z.string() }),
  outputs: { text: "The file's text." },
  async run({ path }, { deps, run }) {
    const file = (await findRunFile(deps.db, run.id, path)) ?? (await findFile(deps.db, path));
    if (file?.collection_id !== run.collection_id) throw notFound('file', path);
    if (file.size_bytes > runSettings(deps.config).maxOutputBytes)
      throw outputTooLarge(deps.config);
    return { text: decodeText(await buffer(readChunks(deps.db, file)), `The file "${path}"`) };
  },
});
