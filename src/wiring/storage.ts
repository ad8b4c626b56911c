import { script } from '../../activities/steps/script.js';
import { knowledgeRoutes } from '../knowledge/routes.js';
import { knowledgeSettings } from '../knowledge/settings.js';
import { expirySweep } from '../kv/buckets.js';
import { kvRoutes } from '../kv/routes.js';
import { kvSettings } from '../kv/settings.js';
import { scriptSettings } from '../scripts/settings.js';
import { skillRoutes } from '../skills/routes.js';
import { workspaceSettings } from '../workspace/settings.js';
import type { Feature } from './feature.js';

export const storage: Feature = {
  settings: [scriptSettings, kvSettings, knowledgeSettings, workspaceSettings],
  routes: (deps) => [...kvRoutes(deps), ...knowledgeRoutes(deps), ...skillRoutes(deps)],
  steps: [script],
  sweeps: (deps) => [expirySweep(deps)],
};
