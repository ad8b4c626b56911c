import type { Context } from 'hono';
import { z } from 'zod';
import type { Deps } from '../deps.js';
import { publicUrlOf } from '../http/listen.js';
import { route, type Route } from '../http/route.js';
import { AGENT_PATH, agentAt, type AgentAddress } from '../inbox/address.js';
import { offsetPage } from '../platform/validation.js';
import { deleteRoutine } from '../routines/routines.js';
import type { Owner } from './automation.js';
import { executionsQuery, executionsSchema, listExecutions } from './executions.js';
import { addressOf } from './sender-task.js';
import {
  agentTriggerSchema,
  createTrigger,
  getTrigger,
  listTriggers,
  newTriggerSchema,
  presentTrigger,
  triggerChangesSchema,
  updateTrigger,
  type AgentTrigger,
} from './triggers.js';

const tag = 'Agent schedules and triggers';
const ALL = `${AGENT_PATH}/triggers`;
const ONE = `${AGENT_PATH}/triggers/{trigger}`;

/** What a sender posts to, `/v1/webhooks/triggers/{id}`, is one of the hooks' own routes. */
export function triggerRoutes(deps: Deps): Route[] {
  const { db, config } = deps;
  const baseUrl = ({ http }: { http: Context }): string => publicUrlOf(config, http.req.url);
  const triggerAt = async (
    request: AgentAddress & { params: { trigger: string } },
  ): Promise<Owner & { trigger: AgentTrigger }> => {
    const agent = await agentAt(db, request);
    const trigger = await getTrigger(db, agent, request.params.trigger);
    return { agent, caller: request.caller, trigger };
  };
  return [
    route({
      method: 'post',
      path: ALL,
      tag,
      summary: 'Make a webhook URL that sends an agent a message',
      status: 201,
      body: newTriggerSchema,
      reply: agentTriggerSchema,
      async handle(request) {
        const owner = { agent: await agentAt(db, request), caller: request.caller };
        const { trigger, secret } = await createTrigger(deps, owner, request.body);
        return { ...presentTrigger(baseUrl(request), owner.agent, trigger), secret };
      },
    }),
    route({
      method: 'get',
      path: ALL,
      tag,
      summary: "List an agent's triggers",
      query: offsetPage,
      reply: z.object({ triggers: z.array(agentTriggerSchema) }),
      async handle(request) {
        const agent = await agentAt(db, request);
        const triggers = await listTriggers(db, agent, request.query);
        return { triggers: triggers.map((one) => presentTrigger(baseUrl(request), agent, one)) };
      },
    }),
    route({
      method: 'get',
      path: ONE,
      tag,
      summary: 'Get a trigger',
      reply: agentTriggerSchema,
      async handle(request) {
        const { agent, trigger } = await triggerAt(request);
        return presentTrigger(baseUrl(request), agent, trigger);
      },
    }),
    route({
      method: 'patch',
      path: ONE,
      tag,
      summary: 'Change a trigger, or give it a new secret',
      body: triggerChangesSchema,
      reply: agentTriggerSchema,
      async handle(request) {
        const { trigger, ...owner } = await triggerAt(request);
        const updated = await updateTrigger(deps, owner, trigger, request.body);
        return presentTrigger(baseUrl(request), owner.agent, updated);
      },
    }),
    route({
      method: 'delete',
      path: ONE,
      tag,
      summary: 'Delete a trigger',
      status: 204,
      handle: async (request) => deleteRoutine(deps, addressOf((await triggerAt(request)).trigger)),
    }),
    route({
      method: 'get',
      path: `${ONE}/executions`,
      tag,
      summary: "What became of each of a trigger's deliveries, newest first",
      query: executionsQuery,
      reply: executionsSchema,
      handle: async (request) =>
        listExecutions(db, (await triggerAt(request)).trigger, request.query),
    }),
  ];
}
