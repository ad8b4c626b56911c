import { trackHealth } from '../ledger/alerts.js';
import { ledgerRoutes } from '../ledger/routes.js';
import { ledgerSettings } from '../ledger/settings.js';
import { auditOnChange, watchdogSweep } from '../ledger/watchdog.js';
import { replayRoutes } from '../replay/routes.js';
import { replaySettings } from '../replay/settings.js';
import { retentionSettings, retentionSweeps } from '../retention/retention.js';
import type { Feature } from './feature.js';

export const ledger: Feature = {
  settings: [ledgerSettings, replaySettings, retentionSettings],
  routes: (deps) => [...ledgerRoutes(deps), ...replayRoutes(deps)],
  sweeps: (deps) => [watchdogSweep(deps), ...retentionSweeps(deps)],
  onRunEnded: trackHealth,
  onRoutineChanged: auditOnChange,
};
