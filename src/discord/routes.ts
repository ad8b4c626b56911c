import { z } from 'zod';
import type { Deps } from '../deps.js';
import { route, type Route } from '../http/route.js';
import { AGENT_PATH, agentAt } from '../inbox/address.js';
import { queueModeSchema } from '../inbox/schema.js';
import { bindingSchema, bindingsOf, linkStatus, linkStatusSchema } from './channels.js';
import { createCode } from './codes.js';
import { unlinkAccount } from './links.js';

const tag = 'Discord';

export function discordRoutes(deps: Deps): Route[] {
  const { db } = deps;
  return [
    route({
      method: 'post',
      path: `${AGENT_PATH}/discord/link`,
      tag,
      summary: 'Make a code that links a Discord account to an agent',
      status: 201,
      body: z.strictObject({ queue_mode: queueModeSchema.nullable().default(null) }),
      reply: z.object({ code: z.string(), expires_at: z.string() }),
      async handle(request) {
        const terms = { ...request.body, key_id: request.caller.keyId };
        return createCode(deps, await agentAt(db, request), terms);
      },
    }),
    route({
      method: 'get',
      path: `${AGENT_PATH}/discord/status`,
      tag,
      summary: 'Get the Discord account that is linked to an agent',
      reply: linkStatusSchema,
      handle: async (request) => linkStatus(db, await agentAt(db, request)),
    }),
    route({
      method: 'delete',
      path: `${AGENT_PATH}/discord/unlink`,
      tag,
      summary: "Unlink an agent's Discord account",
      status: 204,
      async handle(request) {
        const agent = await agentAt(db, request);
        await deps.transact((tx) => unlinkAccount(tx, agent));
      },
    }),
    route({
      method: 'get',
      path: `${AGENT_PATH}/channels`,
      tag,
      summary: 'List the channels on which an agent can be reached',
      reply: z.object({ bindings: z.array(bindingSchema) }),
      handle: async (request) => ({ bindings: await bindingsOf(db, await agentAt(db, request)) }),
    }),
  ];
}
