import { defineSettings, integer } from '../platform/settings.js';

export const blueprintSettings = defineSettings({
  maxResources: integer('RONDO_MAX_BLUEPRINT_RESOURCES', 2000),
  maxTokens: integer('RONDO_MAX_BLUEPRINT_TOKENS', 250_000),
});
