import type { z } from 'zod';
import type { Agent } from '../agents/store.js';
import { iso } from '../platform/clock.js';
import { isForeignKeyViolation, type Db, type Tx } from '../platform/database.js';
import { notFound } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import { contextTokensOf } from './context.js';
import { waitingMessages } from './messages.js';
import type { inboxChangesSchema, inboxSchema } from './schema.js';
import type { Inbox } from './tables.js';
import { inboxWorkflowId } from './wake.js';

type InboxReply = z.infer<typeof inboxSchema>;

/** Undefined for an agent that has had no message, or that has been deleted. */
export function findInbox(
  db: Db,
  agentId: string,
  { lock = false } = {},
): Promise<Inbox | undefined> {
  return db
    .selectFrom('inboxes')
    .selectAll()
    .where('agent_id', '=', agentId)
    .$if(lock, (query) => query.forNoKeyUpdate())
    .executeTakeFirst();
}

/** Locks an agent's inbox, making it at its first use. */
export async function lockInbox(tx: Tx, agent: Agent): Promise<Inbox> {
  const inbox = await findInbox(tx, agent.id, { lock: true });
  if (inbox) return inbox;
  await tx
    .insertInto('inboxes')
    .values({ agent_id: agent.id })
    .onConflict((on) => on.doNothing())
    .execute()
    .catch((error: unknown) => {
      throw isForeignKeyViolation(error) ? notFound('agent', agent.id) : error;
    });
  return lockInbox(tx, agent);
}

export async function queueOf(
  db: Db,
  agentId: string,
): Promise<{ depth: number; oldestAt: Date | null }> {
  return waitingMessages(db, 'user')
    .where('agent_id', '=', agentId)
    .select(({ fn }) => [
      fn.countAll<number>().as('depth'),
      fn.min<Date | null>('created_at').as('oldestAt'),
    ])
    .executeTakeFirstOrThrow();
}

export function turnsOf(db: Db, agentId: string): Promise<InboxReply['turns']> {
  return db
    .selectFrom('threads')
    .select(['channel', 'turn_id as trajectory_id'])
    .where('agent_id', '=', agentId)
    .where('turn_id', 'is not', null)
    .$narrowType<{ trajectory_id: string }>()
    .orderBy('channel')
    .execute();
}

export async function describeInbox(deps: Platform, agent: Agent): Promise<InboxReply> {
  const inbox = await findInbox(deps.db, agent.id);
  const queue = await queueOf(deps.db, agent.id);
  return {
    queue_mode: inbox?.queue_mode ?? 'collect',
    context_tokens: inbox?.context_tokens ?? null,
    effective_context_tokens: contextTokensOf(deps.config, agent, inbox),
    queue_depth: queue.depth,
    oldest_queued_at: iso(queue.oldestAt),
    turns: await turnsOf(deps.db, agent.id),
    workflow_id: inboxWorkflowId(agent.id),
  };
}

export async function updateInbox(
  deps: Platform,
  agent: Agent,
  changes: z.output<typeof inboxChangesSchema>,
): Promise<InboxReply> {
  await deps.transact(async (tx) => {
    const before = await lockInbox(tx, agent);
    const { queue_mode, context_tokens } = { ...before, ...changes };
    const fitted_tokens = context_tokens === before.context_tokens ? before.fitted_tokens : null;
    await tx
      .updateTable('inboxes')
      .set({ queue_mode, context_tokens, fitted_tokens })
      .where('agent_id', '=', agent.id)
      .execute();
  });
  return describeInbox(deps, agent);
}
