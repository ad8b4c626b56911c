import { z } from 'zod';
import { jsonObject } from '../../src/platform/validation.js';
import { defineStep } from '../../src/tasks/step-type.js';

export const setOutputs = defineStep({
  name: 'set_outputs',
  description: 'Gives an object as its outputs.',
  category: 'data',
  mode: 'quick',
  params: z.object({ outputs: jsonObject }),
  outputs: { '*': 'Each key of the object.' },
  run: ({ outputs }) => outputs,
});
