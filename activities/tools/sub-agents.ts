import { z } from 'zod';
import { childResults, startableTask, startChildren } from '../../src/agents/children.js';
import { getAgent, listAgents } from '../../src/agents/store.js';
import { defineTool } from '../../src/agents/tool.js';
import { jsonObject } from '../../src/platform/validation.js';

const assignment = z.object({
  agent: z.string().describe('A name from list_available_agents.'),
  message: z.string().describe('All that it needs to know: it does not see this conversation.'),
  variables: jsonObject.default({}),
});

export const spawnAgents = defineTool({
  name: 'spawn_agents',
  description: 'Hands work to other agents, which run side by side, and gives the answer of each.',
  parameters: z.object({ agents: z.array(assignment).min(1).max(20) }),
  writes: true,
  async run({ agents }, context) {
    const wanted = [];
    for (const { agent, ...initParams } of agents) {
      const { name } = await getAgent(context.deps.db, context.run.collection_id, agent);
      wanted.push({ task: await startableTask(context, name), initParams });
    }
    return startChildren(context, wanted);
  },
  async resume(_, context) {
    const results = await childResults(context);
    return results.map(({ task, outputs, ...run }) => ({
      agent: task,
      ...run,
      output: outputs.output,
    }));
  },
});

export const listAvailableAgents = defineTool({
  name: 'list_available_agents',
  description: 'Lists the other agents that spawn_agents can start, and what each is for.',
  parameters: z.object({}),
  writes: false,
  async run(_, { deps, run }) {
    const agents = await listAgents(deps.db, run.collection_id);
    return agents
      .filter(
        ({ name, definition }) => definition.visibility !== 'internal' && name !== run.task_name,
      )
      .map(({ name, definition }) => ({ name, description: definition.description }));
  },
});
