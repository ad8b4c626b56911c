import { defineSettings, integer, MIB } from '../platform/settings.js';

export const knowledgeSettings = defineSettings({
  maxObjectBytes: integer('RONDO_MAX_OBJECT_BYTES', MIB),
});
