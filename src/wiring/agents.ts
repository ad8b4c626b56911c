import { agentActivities } from '../../activities/agent.js';
import { agent } from '../../activities/steps/agent.js';
import { litellmChat } from '../../activities/steps/litellm-chat.js';
import { simpleJudge } from '../../activities/steps/simple-judge.js';
import { withTools } from '../../activities/tools/index.js';
import { agentsUsingSchema } from '../agents/agents.js';
import { abandonAgentOfRun } from '../agents/loop/abandon.js';
import { agentRoutes } from '../agents/routes.js';
import { agentSettings } from '../agents/settings.js';
import { modelSettings } from '../models/access.js';
import { questionRoutes } from '../questions/routes.js';
import { schemaRoutes } from '../schemas/routes.js';
import type { Feature } from './feature.js';

export const agents: Feature = {
  settings: [agentSettings, modelSettings],
  routes: (deps) => [
    ...agentRoutes(withTools(deps)),
    ...questionRoutes(deps),
    ...schemaRoutes(deps, agentsUsingSchema),
  ],
  steps: [agent, litellmChat, simpleJudge],
  activities: (deps) => agentActivities(withTools(deps)),
  onRunEnded: abandonAgentOfRun,
};
