import { defineSettings, integer } from '../platform/settings.js';

export const taskSettings = defineSettings({
  maxSteps: integer('RONDO_MAX_STEPS', 200, { max: 2000 }),
});
