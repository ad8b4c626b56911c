import { z } from 'zod';
import { defineStep } from '../../src/tasks/step-type.js';

const TEN_YEARS_SECS = 10 * 366 * 24 * 3600;

export const sleep = defineStep({
  name: 'sleep',
  description: 'Waits on a durable timer, holding no worker.',
  category: 'control',
  mode: 'workflow',
  params: z.object({ seconds: z.number().min(0).max(TEN_YEARS_SECS) }),
  outputs: {},
  plan: ({ seconds }) => ({ seconds }),
});
