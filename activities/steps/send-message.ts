import { z } from 'zod';
import { findAgent, findAgentById, type Agent } from '../../src/agents/store.js';
import { channelSchema, contentSchema, queueModeSchema } from '../../src/inbox/schema.js';
import { sendMessage } from '../../src/inbox/send.js';
import type { Db } from '../../src/platform/database.js';
import { notFound } from '../../src/platform/errors.js';
import { jsonObject } from '../../src/platform/validation.js';
import { defineStep, textParam } from '../../src/tasks/step-type.js';

export const sendMessageStep = defineStep({
  name: 'send_message',
  description: "Puts a message in an agent's inbox. It does not wait for the reply.",
  category: 'ai',
  mode: 'activity',
  params: z.object({
    agent: z.string().min(1).max(200).describe("The agent's name or id."),
    content: textParam.pipe(contentSchema),
    queue_mode: queueModeSchema.nullish().describe("By default, the inbox's."),
    channel: channelSchema.nullish().describe('Where the reply goes. By default, api.'),
    metadata: jsonObject.nullish(),
  }),
  outputs: { message_id: 'The id of the message.' },
  async run({ agent: name, ...message }, { deps, run, step }) {
    const agent = await agentCalled(deps.db, run.collection_id, name);
    const { author, key_id, lineage, depth, guardrails } = run;
    const sent = await deps.transact((tx) =>
      sendMessage(deps, tx, agent, {
        ...message,
        sender: { author, key_id, lineage, depth, guardrails, sender_run_id: run.id },
        idempotency: { key: `step:${step.key}` },
      }),
    );
    return { message_id: sent.id };
  },
});

async function agentCalled(db: Db, collectionId: number, nameOrId: string): Promise<Agent> {
  const agent =
    (await findAgent(db, collectionId, nameOrId)) ?? (await findAgentById(db, nameOrId));
  if (agent?.collection_id !== collectionId) throw notFound('agent', nameOrId);
  return agent;
}
