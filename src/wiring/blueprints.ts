import { withTools } from '../../activities/tools/index.js';
import { blueprintRoutes } from '../blueprints/routes.js';
import { blueprintSettings } from '../blueprints/settings.js';
import { templateRoutes } from '../blueprints/template-routes.js';
import type { Feature } from './feature.js';

export const blueprints: Feature = {
  settings: [blueprintSettings],
  routes: (deps) => [...blueprintRoutes(withTools(deps)), ...templateRoutes(withTools(deps))],
};
