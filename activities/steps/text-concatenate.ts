import { z } from 'zod';
import { MAX_MEMBERS } from '../../src/platform/validation.js';
import { outputTooLarge, runSettings } from '../../src/runs/settings.js';
import { defineStep, textParam } from '../../src/tasks/step-type.js';

export const textConcatenate = defineStep({
  name: 'text_concatenate',
  description: 'Joins texts into one.',
  category: 'text',
  mode: 'quick',
  params: z.object({
    texts: z.array(textParam).max(MAX_MEMBERS),
    separator: textParam.default(''),
  }),
  outputs: { text: 'The texts, with the separator between them.' },
  run({ texts, separator }, { deps }) {
    const { maxOutputBytes } = runSettings(deps.config);
    if ((texts.length - 1) * separator.length > maxOutputBytes) throw outputTooLarge(deps.config);
    return { text: texts.join(separator) };
  },
});
