import { sql } from 'kysely';
import type { History } from '../agents/schema.js';
import type { Platform } from '../platform/platform.js';
import { createRun } from '../runs/create-run.js';
import { getTask } from '../tasks/store.js';
import { collectionOf } from './address.js';
import { nextBatch, type Queued } from './batch.js';
import {
  alternating,
  BYTES_PER_TOKEN,
  bytesOf,
  contextTokensOf,
  historyOf,
  joined,
} from './context.js';
import { waitingMessages } from './messages.js';
import type { Message } from './tables.js';
import { setTurn, type Place } from './threads.js';
import type { TurnPlace } from './turn-place.js';

const INTERRUPTED = { role: 'assistant', content: '[Interrupted before answering.]' } as const;

/** Hands a thread's next messages to a new run, in one commit with that run's record. */
export async function beginTurn(deps: Platform, place: TurnPlace): Promise<void> {
  const { tx, agent, inbox, thread, now } = place;
  const maxBytes = contextTokensOf(deps.config, agent, inbox) * BYTES_PER_TOKEN;
  const batch = nextBatch(await queuedIn(place), maxBytes);
  const current = await load(place, batch.current);
  const [first] = current;
  if (!first) return;
  const superseded = await load(place, batch.superseded);
  const taken = [...superseded, ...current];

  const earlier = await historyOf(tx, thread.id, maxBytes - bytesOf(taken));
  const cutShort: History = superseded.length > 0 ? [...superseded, INTERRUPTED] : [];
  const { run } = await createRun(deps, tx, {
    collection: await collectionOf(tx, agent),
    task: await getTask(tx, agent.collection_id, agent.name),
    source: 'message',
    launch: { by: 'sweep' },
    initParams: { message: joined(current), history: alternating([...earlier, ...cutShort]) },
    author: first.author,
    key_id: first.key_id,
    guardrails: first.guardrails,
    lineage: [...new Set(taken.flatMap((message) => message.lineage))],
    depth: Math.max(...taken.map((message) => message.depth)),
  });
  await setTurn(place, run.id);
  await tx
    .updateTable('messages')
    .set({ status: 'delivered', delivered_at: now, turn_id: run.id })
    .where('id', '=', anyOf(taken))
    .execute();
}

function queuedIn({ tx, thread }: Place): Promise<Queued[]> {
  const limitedKey = sql`(select id from api_keys where id = messages.key_id
    and (tools is not null or read_only or revoked_at is not null))`;
  return waitingMessages(tx, 'user')
    .where('thread_id', '=', thread.id)
    .select(['id', 'author', 'queue_mode', 'was_interrupted'])
    .select(sql<number>`octet_length(content)`.as('bytes'))
    .select(sql<string>`concat(${limitedKey}, guardrails)`.as('rights'))
    .orderBy('seq')
    .execute();
}

async function load({ tx }: Place, queued: Queued[]): Promise<Message[]> {
  if (queued.length === 0) return [];
  return tx
    .selectFrom('messages')
    .selectAll()
    .where('id', '=', anyOf(queued))
    .orderBy('seq')
    .execute();
}

function anyOf(messages: { id: string }[]): ReturnType<typeof sql<string>> {
  return sql<string>`any(${messages.map(({ id }) => id)})`;
}
