import { z } from 'zod';
import type { Deps } from '../deps.js';
import { route, type Route } from '../http/route.js';
import { keyedQueue } from '../platform/keyed-queue.js';
import { idempotencyOf } from '../runs/run-request.js';
import { AGENT_PATH, agentAt } from './address.js';
import { describeInbox, updateInbox } from './inboxes.js';
import { getMessage, listMessages, markRead } from './messages.js';
import {
  inboxChangesSchema,
  inboxSchema,
  messageSchema,
  messagesQuery,
  newMessageSchema,
  presentMessage,
} from './schema.js';
import { sendMessage } from './send.js';

const tag = 'Agent inbox';

export function inboxRoutes(deps: Deps): Route[] {
  const { db } = deps;
  // A burst for one agent would otherwise fill the pool with connections that wait for one lock.
  const inTurn = keyedQueue();
  return [
    route({
      method: 'post',
      path: `${AGENT_PATH}/messages`,
      tag,
      summary: 'Send an agent a message, or answer its question',
      status: 201,
      body: newMessageSchema,
      reply: messageSchema,
      async handle(request) {
        const { body, caller, http } = request;
        const agent = await agentAt(db, request);
        const sending = {
          ...body,
          sender: { author: caller.name, key_id: caller.keyId },
          writtenOn: 'api' as const,
          idempotency: idempotencyOf(http, body),
        };
        const message = await inTurn(agent.id, () =>
          deps.transact((tx) => sendMessage(deps, tx, agent, sending)),
        );
        return presentMessage(message);
      },
    }),
    route({
      method: 'get',
      path: `${AGENT_PATH}/messages`,
      tag,
      summary: "List an agent's messages and replies, oldest first",
      query: messagesQuery,
      reply: z.object({ messages: z.array(messageSchema), has_more: z.boolean() }),
      handle: async (request) => listMessages(db, (await agentAt(db, request)).id, request.query),
    }),
    route({
      method: 'get',
      path: `${AGENT_PATH}/messages/{message}`,
      tag,
      summary: 'Get a message',
      reply: messageSchema,
      async handle(request) {
        const agent = await agentAt(db, request);
        return presentMessage(await getMessage(db, agent.id, request.params.message));
      },
    }),
    route({
      method: 'post',
      path: `${AGENT_PATH}/messages/{message}/read`,
      tag,
      summary: 'Mark a reply as read',
      reply: messageSchema,
      async handle(request) {
        const agent = await agentAt(db, request);
        return presentMessage(await markRead(deps, agent.id, request.params.message));
      },
    }),
    route({
      method: 'get',
      path: `${AGENT_PATH}/inbox`,
      tag,
      summary: 'Get the queue depth, the turns in flight and the settings of an inbox',
      reply: inboxSchema,
      handle: async (request) => describeInbox(deps, await agentAt(db, request)),
    }),
    route({
      method: 'patch',
      path: `${AGENT_PATH}/inbox`,
      tag,
      summary: "Change an inbox's default queue mode or its context budget",
      body: inboxChangesSchema,
      reply: inboxSchema,
      handle: async (request) => updateInbox(deps, await agentAt(db, request), request.body),
    }),
  ];
}
