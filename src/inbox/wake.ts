import { DELIVERY_WORKFLOW, INBOX_WORKFLOW, WAKE } from '../../workflows/inbox/contract.js';
import type { Agent } from '../agents/store.js';
import type { Tx } from '../platform/database.js';
import { enqueueSignalWithStart } from '../platform/outbox.js';
import { collectionOf } from './address.js';
import type { Thread } from './tables.js';

export function inboxWorkflowId(agentId: string): string {
  return `inbox-${agentId}`;
}

/** Has the agent's workflow look at its queue after the commit. */
export function wakeInbox(tx: Tx, agent: Agent): Promise<void> {
  const workflowId = inboxWorkflowId(agent.id);
  const start = { type: INBOX_WORKFLOW, workflowId, args: [{ agentId: agent.id }] };
  return wake(tx, agent, start, 'Inbox');
}

/** Has a thread's waiting replies sent after the commit. */
export function wakeDelivery(tx: Tx, agent: Agent, thread: Pick<Thread, 'id'>): Promise<void> {
  const workflowId = `discord-${thread.id}`;
  const start = { type: DELIVERY_WORKFLOW, workflowId, args: [{ threadId: thread.id }] };
  return wake(tx, agent, start, 'Discord replies');
}

async function wake(
  tx: Tx,
  agent: Agent,
  start: { type: string; workflowId: string; args: unknown[] },
  title: string,
): Promise<void> {
  const { name: collection } = await collectionOf(tx, agent);
  const summary = `${title} of ${collection}/${agent.name}`;
  const facets = { collection, task: agent.name };
  await enqueueSignalWithStart(tx, { ...start, summary, facets }, { name: WAKE });
}
