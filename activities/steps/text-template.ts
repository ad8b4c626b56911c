import { z } from 'zod';
import { defineStep, textParam } from '../../src/tasks/step-type.js';

export const textTemplate = defineStep({
  name: 'text_template',
  description: 'Fills in the {{ paths }} of a template.',
  category: 'text',
  mode: 'quick',
  params: z.object({ template: textParam }),
  outputs: { text: 'The template, filled in.' },
  run: ({ template }) => ({ text: template }),
});
