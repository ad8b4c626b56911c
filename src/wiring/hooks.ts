import { emitEvent } from '../../activities/steps/emit-event.js';
import { eventRoutes } from '../events/routes.js';
import { inboundRoutes } from '../hooks/inbound-routes.js';
import { indexSweep } from '../hooks/index-context.js';
import { hookRoutes } from '../hooks/routes.js';
import { hookSettings } from '../hooks/settings.js';
import { dispatchSweep } from '../triggers/dispatcher.js';
import { heartbeatSettings, heartbeatSweep } from '../triggers/heartbeat.js';
import { raiseRunEvents } from '../triggers/run-events.js';
import { subscribe } from '../triggers/subscribe.js';
import type { Feature } from './feature.js';

export const hooks: Feature = {
  settings: [hookSettings, heartbeatSettings],
  routes: (deps) => [...inboundRoutes(deps), ...hookRoutes(deps), ...eventRoutes(deps)],
  steps: [emitEvent],
  sweeps: (deps) => [dispatchSweep(deps), heartbeatSweep(deps), indexSweep(deps)],
  onRunEnded: raiseRunEvents,
  onRoutineChanged: subscribe,
};
