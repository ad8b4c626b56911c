import { sql } from 'kysely';
import { DISPATCH_SWEEP, findEventId, newEventId } from '../events/events.js';
import type { Receipt } from '../events/publish.js';
import { dispatchedUnlessHeard, topicsOf } from '../events/topics.js';
import type { Db } from '../platform/database.js';
import type { Platform } from '../platform/platform.js';
import { batched } from './batched.js';
import { takeToken } from './rate-limit.js';
import { getHook } from './store.js';
import type { Hook } from './tables.js';

export const INDEX_SWEEP = 'index-hook-payloads';

/** A larger payload is written alone, so that it holds no small one back. */
const MAX_BATCHED_LENGTH = 128 * 1024;

/** A verified delivery, ready to be stored. */
export interface Arrival {
  hook: Hook;
  json: string;
  sender_type: string | null;
  delivery_id: string | null;
}

/** Stores a delivery's event, unless an earlier delivery with its id has. */
export type Accept = (arrival: Arrival) => Promise<Receipt>;

/** `heard` says whether a routine listens. */
type Inserted = { id: string; heard: boolean } | undefined;

export function createAccept(platform: Platform): Accept {
  const { db, sweeper } = platform;
  const insertInBatch = batched<Arrival, Inserted>((arrivals) => insertEvents(db, arrivals));
  const insert = async (arrival: Arrival): Promise<Inserted> => {
    const { hook, json } = arrival;
    if (hook.rate_limit) return insertWithinLimit(platform, arrival);
    if (json.length > MAX_BATCHED_LENGTH) return (await insertEvents(db, [arrival]))[0];
    return insertInBatch(`${hook.id}/${hook.revision}`, arrival);
  };

  return async function accept(arrival): Promise<Receipt> {
    const event = await insert(arrival);
    if (!event) {
      const earlier = await findEventId(db, arrival.hook.collection_id, dedupeKeyOf(arrival));
      // Retention may have removed the earlier one since.
      return earlier ? { event_id: earlier, duplicate: true } : accept(arrival);
    }
    if (event.heard) sweeper.wake(DISPATCH_SWEEP);
    if (arrival.hook.index_context) sweeper.wake(INDEX_SWEEP);
    return { event_id: event.id, duplicate: false };
  };
}

/** The hook's lock makes the limit exact across processes. A redelivery costs no token. */
function insertWithinLimit({ transact, clock }: Platform, arrival: Arrival): Promise<Inserted> {
  const { id, collection_id } = arrival.hook;
  return transact(async (tx) => {
    const locked = await getHook(tx, collection_id, id, { lock: true });
    if (await findEventId(tx, collection_id, dedupeKeyOf(arrival))) return undefined;
    await takeToken(tx, locked, clock.now());
    return (await insertEvents(tx, [arrival]))[0];
  });
}

/**
 * One statement for deliveries to one hook, and one row each: the event is also the request's entry
 * in the history. Keys go in order, so that two processes with the same ones cannot deadlock.
 */
async function insertEvents(db: Db, arrivals: [Arrival, ...Arrival[]]): Promise<Inserted[]> {
  const [{ hook }] = arrivals;
  const type = hook.emit_as ?? `hook.${hook.name}`;
  const topics = topicsOf({ type, hook_name: hook.name });
  const ids = arrivals.map(newEventId);
  const values = arrivals.map(
    (one, index) =>
      sql`(${ids[index]}, ${one.json}, ${dedupeKeyOf(one)}, ${one.sender_type}, ${one.delivery_id})`,
  );
  const { rows } = await sql<NonNullable<Inserted>>`
    insert into events (id, payload, dedupe_key, sender_type, delivery_id,
      collection_id, type, lineage, hook_id, hook_name, to_index, dispatched_at)
    select id, payload::json, dedupe_key, sender_type, delivery_id,
      ${hook.collection_id}, ${type}, '{}', ${hook.id}, ${hook.name}, ${hook.index_context},
      ${dispatchedUnlessHeard(hook.collection_id, topics)}
    from (values ${sql.join(values)}) as arrivals (id, payload, dedupe_key, sender_type, delivery_id)
    order by dedupe_key
    on conflict (collection_id, dedupe_key) where dedupe_key is not null do nothing
    returning id, dispatched_at is null as heard`.execute(db);
  return ids.map((id) => rows.find((row) => row.id === id));
}

function dedupeKeyOf({ hook, delivery_id }: Arrival): string | null {
  return delivery_id && `${hook.id}:${delivery_id}`;
}
