import { inboxActivities } from '../../activities/inbox.js';
import { sendMessageStep } from '../../activities/steps/send-message.js';
import { scheduleRoutes } from '../agent-schedules/schedule-routes.js';
import { orphanSweep } from '../agent-schedules/sender-task.js';
import { triggerRoutes } from '../agent-schedules/trigger-routes.js';
import { startBot } from '../discord/bot.js';
import { receiptSweep } from '../discord/receive.js';
import { discordRoutes } from '../discord/routes.js';
import { discordSettings } from '../discord/settings.js';
import { endTurn } from '../inbox/end-turn.js';
import { pruneSweeps } from '../inbox/prune.js';
import { questionSweep } from '../inbox/questions.js';
import { inboxRoutes } from '../inbox/routes.js';
import { inboxSettings } from '../inbox/settings.js';
import { stalledSweep } from '../inbox/stalled.js';
import type { Feature } from './feature.js';

export const inbox: Feature = {
  settings: [inboxSettings, discordSettings],
  routes: (deps) => [
    ...inboxRoutes(deps),
    ...discordRoutes(deps),
    ...scheduleRoutes(deps),
    ...triggerRoutes(deps),
  ],
  steps: [sendMessageStep],
  activities: inboxActivities,
  sweeps: (deps) => [
    questionSweep(deps),
    stalledSweep(deps),
    receiptSweep(deps),
    orphanSweep(deps),
    ...pruneSweeps(deps),
  ],
  onRunEnded: endTurn,
  start: (deps, role) => (role === 'worker' ? () => Promise.resolve() : startBot(deps)),
};
