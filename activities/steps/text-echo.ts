import { z } from 'zod';
import { defineStep, textParam } from '../../src/tasks/step-type.js';

export const textEcho = defineStep({
  name: 'text_echo',
  description: 'Gives its text back.',
  category: 'text',
  mode: 'quick',
  params: z.object({ text: textParam }),
  outputs: { text: 'The text.' },
  run: ({ text }) => ({ text }),
});
