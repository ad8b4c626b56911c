import type { Agent } from '../agents/store.js';
import { recordEvent } from '../events/events.js';
import { randomHex } from '../platform/crypto.js';
import type { Db, Tx } from '../platform/database.js';
import type { JsonObject } from '../platform/json.js';
import type { Channel, Thread } from './tables.js';

/** A thread and its agent, in a transaction that holds the inbox's lock. */
export interface Place {
  tx: Tx;
  agent: Agent;
  thread: Thread;
  now: Date;
}

export function findOpenThread(
  db: Db,
  agentId: string,
  channel: Channel,
): Promise<Thread | undefined> {
  return db
    .selectFrom('threads')
    .selectAll()
    .where((where) => where.and({ agent_id: agentId, channel, is_open: true }))
    .executeTakeFirst();
}

/** A member who comes back gets the thread that they had, with its history. */
export async function openThread(
  { tx, agent, now }: Omit<Place, 'thread'>,
  { channel, member, lineage }: { channel: Channel; member: string; lineage?: number[] },
): Promise<Thread> {
  const id = `thr_${randomHex(12)}`;
  const thread = await tx
    .insertInto('threads')
    .values({ id, agent_id: agent.id, channel, member, created_at: now })
    .onConflict((on) =>
      on.columns(['agent_id', 'channel', 'member']).doUpdateSet({ is_open: true }),
    )
    .returningAll()
    .executeTakeFirstOrThrow();
  if (thread.id === id) await announce({ tx, agent, thread }, 'thread.created', {}, lineage);
  return thread;
}

export function closeThread(tx: Tx, id: string): Promise<Thread> {
  return tx
    .updateTable('threads')
    .set({ is_open: false })
    .where('id', '=', id)
    .returningAll()
    .executeTakeFirstOrThrow();
}

export async function setTurn({ tx, thread }: Place, turnId: string | null): Promise<void> {
  await tx
    .updateTable('threads')
    .set({ turn_id: turnId, is_interrupted: false })
    .where('id', '=', thread.id)
    .execute();
}

/** Records an event about a thread. */
export async function announce(
  { tx, agent, thread }: Omit<Place, 'now'>,
  type: string,
  details: JsonObject,
  lineage?: number[],
): Promise<void> {
  const about = { thread_id: thread.id, agent_id: agent.id, agent: agent.name };
  const payload = { ...about, channel: thread.channel, ...details };
  await recordEvent(tx, { collectionId: agent.collection_id, type, payload, lineage });
}
