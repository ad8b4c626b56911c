import { sql } from 'kysely';
import type { Agent } from '../agents/store.js';
import type { Config } from '../platform/config.js';
import { sha256Hex } from '../platform/crypto.js';
import { jsonOrNull, type Tx } from '../platform/database.js';
import { conflict, RondoError } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import { answerQuestion } from '../questions/questions.js';
import type { Idempotency } from '../runs/create-run.js';
import { lockInbox, queueOf } from './inboxes.js';
import { addMessage, namedMessage, waitingMessages } from './messages.js';
import { openQuestionOf } from './questions.js';
import type { NewMessage } from './schema.js';
import { inboxSettings } from './settings.js';
import type { Channel, Message, QueueMode } from './tables.js';
import { findOpenThread, openThread, type Place } from './threads.js';
import { wakeInbox } from './wake.js';

const RETRY_AFTER_SECS = 10;

type Needs = Pick<Platform, 'clock' | 'config'>;

/** Who writes. A run passes on its limits, so that no message is a way round them. */
type Sender = Pick<Message, 'author' | 'key_id'> &
  Partial<Pick<Message, 'sender_run_id' | 'lineage' | 'depth' | 'guardrails'>>;

export interface Sending extends NewMessage {
  sender: Sender;
  /** Where a person wrote it. Only there can it answer a question without naming one. */
  writtenOn?: Channel;
  /** Replaces the inbox's default. Unlike `queue_mode`, it leaves a message free to be an answer. */
  defaultQueueMode?: QueueMode | null;
  idempotency?: Idempotency | undefined;
}

/** The one door for every message to an agent. Once this commits, the message gets its turn. */
export async function sendMessage(
  deps: Needs,
  tx: Tx,
  agent: Agent,
  sending: Sending,
): Promise<Message> {
  assertFits(deps.config, sending);
  const inbox = await lockInbox(tx, agent);
  const earlier = await earlierMessage(tx, agent, sending.idempotency);
  if (earlier) return earlier;

  const { content, sender, idempotency, reply_to_id } = sending;
  const repliedTo = reply_to_id
    ? await namedMessage(tx, agent.id, 'reply_to_id', reply_to_id)
    : null;
  const place = await placeOf(deps, tx, agent, sending.channel ?? repliedTo?.channel, sender);
  const fields = {
    ...sender,
    role: 'user' as const,
    content,
    queue_mode: sending.queue_mode ?? sending.defaultQueueMode ?? inbox.queue_mode,
    metadata: jsonOrNull(sending.metadata),
    guardrails: jsonOrNull(sender.guardrails),
    idempotency_key: idempotency?.key,
    request_hash: idempotency && hashOf(idempotency),
  };

  const question = await questionAnsweredBy(place, sending, repliedTo);
  if (question?.question_id) {
    const { id, question_id, turn_id } = question;
    const answer = { id: question_id, answer: content, by: sender.author };
    await answerQuestion(deps, tx, { ...answer, collectionId: agent.collection_id });
    const taken = { status: 'delivered' as const, delivered_at: place.now, turn_id };
    return addMessage(place, { ...fields, ...taken, question_id, reply_to_id: id });
  }
  await assertRoom(deps.config, place);
  if (place.thread.turn_id === null) await wakeIfFirst(place);
  else if (fields.queue_mode === 'interrupt') await interrupt(place, sender);
  return addMessage(place, { ...fields, status: 'pending', reply_to_id });
}

function assertFits(config: Config, { content, metadata }: NewMessage): void {
  const { maxMessageChars } = inboxSettings(config);
  for (const [field, text] of Object.entries({ content, metadata: jsonOrNull(metadata) })) {
    if (text === null || text.length <= maxMessageChars) continue;
    const message = `${field} is longer than ${maxMessageChars} characters (RONDO_MAX_MESSAGE_CHARS).`;
    throw new RondoError('too_large', 'message_too_long', message);
  }
}

async function assertRoom(config: Config, { tx, agent }: Place): Promise<void> {
  const { maxQueuedMessages } = inboxSettings(config);
  if ((await queueOf(tx, agent.id)).depth < maxQueuedMessages) return;
  const message = `${maxQueuedMessages} messages wait for this agent already (RONDO_MAX_QUEUED_MESSAGES).`;
  throw new RondoError('rate_limited', 'inbox_full', message, { retryAfterSecs: RETRY_AFTER_SECS });
}

function hashOf({ request }: Idempotency): string {
  return sha256Hex(JSON.stringify(request ?? null));
}

async function earlierMessage(
  tx: Tx,
  agent: Agent,
  idempotency: Idempotency | undefined,
): Promise<Message | undefined> {
  if (!idempotency) return undefined;
  const message = await tx
    .selectFrom('messages')
    .selectAll()
    .where((where) => where.and({ agent_id: agent.id, idempotency_key: idempotency.key }))
    .executeTakeFirst();
  if (!message || message.request_hash === hashOf(idempotency)) return message;
  throw conflict('idempotency_key_reused', 'This Idempotency-Key came with a different request.');
}

async function placeOf(
  { clock }: Needs,
  tx: Tx,
  agent: Agent,
  channel: Channel = 'api',
  { lineage }: Sender,
): Promise<Place> {
  const at = { tx, agent, now: clock.now() };
  const open = await findOpenThread(tx, agent.id, channel);
  if (open) return { ...at, thread: open };
  if (channel !== 'api') {
    throw conflict('discord_not_linked', `No Discord account is linked to "${agent.name}".`);
  }
  return { ...at, thread: await openThread(at, { channel, member: '', lineage }) };
}

async function questionAnsweredBy(
  place: Place,
  { writtenOn, queue_mode }: Sending,
  repliedTo: Message | null,
): Promise<Message | undefined> {
  if (queue_mode === 'interrupt') return undefined;
  if (!repliedTo) return writtenOn === place.thread.channel ? openQuestionOf(place) : undefined;
  if (repliedTo.role !== 'assistant' || repliedTo.question_id === null) return undefined;
  if (repliedTo.thread_id === place.thread.id) return repliedTo;
  throw conflict('wrong_channel', 'The question was asked in another conversation.');
}

/** A burst costs one signal: the first in the queue has sent it, as a turn does when it ends. */
async function wakeIfFirst({ tx, agent, thread }: Place): Promise<void> {
  const queue = waitingMessages(tx, 'user').where('thread_id', '=', thread.id);
  if (!(await queue.select('id').limit(1).executeTakeFirst())) await wakeInbox(tx, agent);
}

async function interrupt({ tx, agent, thread }: Place, { lineage = [] }: Sender): Promise<void> {
  await tx
    .updateTable('threads')
    .set({ is_interrupted: true })
    .where('id', '=', thread.id)
    .execute();
  // A routine that reacts to a turn by interrupting it must not do so again at the next try.
  await tx
    .updateTable('messages')
    .set({ lineage: sql`array(select distinct unnest(lineage || ${lineage}::integer[]))` })
    .where('turn_id', '=', thread.turn_id)
    .execute();
  await wakeInbox(tx, agent);
}
