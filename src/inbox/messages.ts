import type { SelectQueryBuilder } from 'kysely';
import type { z } from 'zod';
import { randomHex } from '../platform/crypto.js';
import type { Db, Tables } from '../platform/database.js';
import { conflict, invalid, notFound } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import { presentMessage, type MessageReply, type messagesQuery } from './schema.js';
import type { Message, MessageRow } from './tables.js';
import { announce, type Place } from './threads.js';
import { wakeDelivery } from './wake.js';

type Addition = Omit<MessageRow, 'id' | 'agent_id' | 'thread_id' | 'channel' | 'created_at'>;

export async function addMessage(place: Place, addition: Addition): Promise<Message> {
  const { tx, agent, thread, now } = place;
  const message = await tx
    .insertInto('messages')
    .values({
      ...addition,
      id: `msg_${randomHex(12)}`,
      agent_id: agent.id,
      thread_id: thread.id,
      channel: thread.channel,
      created_at: now,
    })
    .returningAll()
    .executeTakeFirstOrThrow();
  const details = { message: presentMessage(message) };
  await announce(place, 'thread.message_added', details, message.lineage);
  return message;
}

/** What the agent says. On the API it is delivered by being there to list. */
export async function addReply(
  place: Place,
  reply: Omit<Addition, 'role' | 'status' | 'author'>,
): Promise<void> {
  const { tx, agent, thread, now } = place;
  const isSentOut = thread.channel !== 'api';
  await addMessage(place, {
    ...reply,
    role: 'assistant',
    author: agent.name,
    ...(isSentOut ? { status: 'pending' } : { status: 'delivered', delivered_at: now }),
  });
  if (isSentOut) await wakeDelivery(tx, agent, thread);
}

/** A user's messages wait for a turn; an assistant's, for their channel to take them. */
export function waitingMessages(
  db: Db,
  role: Message['role'],
): SelectQueryBuilder<Tables, 'messages', object> {
  return db
    .selectFrom('messages')
    .where('status', '=', 'pending')
    .where('outcome', 'is', null)
    .where('role', '=', role);
}

/** The newest message that a turn took from the queue, which is what it replies to. */
export async function promptOf(db: Db, turnId: string): Promise<string | null> {
  const last = await db
    .selectFrom('messages')
    .select('id')
    .where((where) => where.and({ turn_id: turnId, role: 'user' }))
    .where('question_id', 'is', null)
    .orderBy('seq', 'desc')
    .limit(1)
    .executeTakeFirst();
  return last?.id ?? null;
}

function findMessage(db: Db, agentId: string, id: string): Promise<Message | undefined> {
  return db
    .selectFrom('messages')
    .selectAll()
    .where((where) => where.and({ id, agent_id: agentId }))
    .executeTakeFirst();
}

export async function getMessage(db: Db, agentId: string, id: string): Promise<Message> {
  const message = await findMessage(db, agentId, id);
  if (!message) throw notFound('message', id);
  return message;
}

/** The message that a field of a request names. */
export async function namedMessage(
  db: Db,
  agentId: string,
  field: string,
  id: string,
): Promise<Message> {
  const message = await findMessage(db, agentId, id);
  if (message) return message;
  throw invalid('unknown_message', `${field} must be the id of a message of this agent.`);
}

/** Oldest first. With `before` alone, the page is the one that ends just before that message. */
export async function listMessages(
  db: Db,
  agentId: string,
  { limit, before, after, status, channel }: z.output<typeof messagesQuery>,
): Promise<{ messages: MessageReply[]; has_more: boolean }> {
  const seqOf = async (field: string, id: string): Promise<number> =>
    (await namedMessage(db, agentId, field, id)).seq;
  let query = db.selectFrom('messages').selectAll().where('agent_id', '=', agentId);
  if (status) query = query.where('status', '=', status);
  if (channel) query = query.where('channel', '=', channel);
  if (after) query = query.where('seq', '>', await seqOf('after', after));
  if (before) query = query.where('seq', '<', await seqOf('before', before));
  const rows = await query
    .orderBy('seq', before && !after ? 'desc' : 'asc')
    .limit(limit + 1)
    .execute();
  const page = rows.slice(0, limit).sort((a, b) => a.seq - b.seq);
  return { messages: page.map(presentMessage), has_more: rows.length > limit };
}

/** A reader's acknowledgement of a reply. A repeat changes nothing. */
export async function markRead(
  { db, clock }: Pick<Platform, 'db' | 'clock'>,
  agentId: string,
  id: string,
): Promise<Message> {
  await db
    .updateTable('messages')
    .set({ status: 'read', read_at: clock.now() })
    .where((where) => where.and({ id, agent_id: agentId, role: 'assistant', status: 'delivered' }))
    .execute();
  const message = await getMessage(db, agentId, id);
  if (message.status === 'read') return message;
  const reason =
    message.role === 'user'
      ? 'A message to the agent becomes read when its turn ends.'
      : 'The reply has not been delivered yet.';
  throw conflict('message_not_readable', reason);
}
