import { z } from 'zod';
import { route, type Route } from '../http/route.js';
import { offsetPage } from '../platform/validation.js';
import { getRunAt } from '../runs/store.js';
import { createAgent, deleteAgent, presentAgent, updateAgent } from './agents.js';
import { agentChangesSchema, agentSchema, newAgentSchema } from './schema.js';
import { getAgent, listAgents } from './store.js';
import { describeTools, toolSchema } from './tool-catalog.js';
import type { AgentDeps } from './tool.js';
import { readTranscript, transcriptSchema } from './transcript.js';

const tag = 'Agents';

export function agentRoutes(deps: AgentDeps): Route[] {
  return [
    route({
      method: 'post',
      path: '/api/v1/agents/{collection}',
      tag,
      summary: 'Create an agent, and a task of the same name',
      body: newAgentSchema,
      status: 201,
      reply: agentSchema,
      handle: async ({ collection, body }) =>
        presentAgent(await createAgent(deps, collection, body), collection),
    }),
    route({
      method: 'get',
      path: '/api/v1/agents/{collection}',
      tag,
      summary: 'List agents, by name',
      query: offsetPage,
      reply: z.array(agentSchema),
      async handle({ collection, query }) {
        const agents = await listAgents(deps.db, collection.id, query);
        return agents.map((agent) => presentAgent(agent, collection));
      },
    }),
    route({
      method: 'get',
      path: '/api/v1/agents/{collection}/{name}',
      tag,
      summary: 'Get an agent',
      reply: agentSchema,
      handle: async ({ collection, params }) =>
        presentAgent(await getAgent(deps.db, collection.id, params.name), collection),
    }),
    route({
      method: 'patch',
      path: '/api/v1/agents/{collection}/{name}',
      tag,
      summary: 'Change an agent; fields left out keep their values',
      body: agentChangesSchema,
      reply: agentSchema,
      handle: async ({ collection, params, body }) =>
        presentAgent(await updateAgent(deps, collection, params.name, body), collection),
    }),
    route({
      method: 'delete',
      path: '/api/v1/agents/{collection}/{name}',
      tag,
      summary: 'Delete an agent that has no routines; its runs stay',
      status: 204,
      handle: ({ collection, params }) => deleteAgent(deps, collection, params.name),
    }),
    route({
      method: 'get',
      path: '/api/v1/trajectory/{collection}/{task}/{id}/transcript',
      tag,
      summary: "An agent's resolved prompt, messages and tool calls",
      query: z.strictObject({ step: z.string().optional() }),
      reply: transcriptSchema,
      handle: async ({ collection, params, query }) =>
        readTranscript(deps.db, await getRunAt(deps.db, collection, params), query.step),
    }),
    route({
      method: 'get',
      path: '/api/v1/tools',
      tag,
      summary: 'The built-in tools that an agent can be given',
      reply: z.array(toolSchema),
      handle: () => describeTools(deps.tools),
    }),
  ];
}
