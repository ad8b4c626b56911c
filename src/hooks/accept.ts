import { sql } from 'kysely';
import { DISPATCH_SWEEP, findEventId, newEventId } from '../events/events.js';
import type { Receipt } from '../events/publish.js';
import { dispatchedUnlessHeard, topicsOf } from '../events/topics.js';
import type { Db } from '../platform/database.js';
import type { Platform } from '../platform/platform.js';
import { takeToken } from './rate-limit.js';
import { getHook } from './store.js';
import type { Hook } from './tables.js';

export const INDEX_SWEEP = 'index-hook-payloads';

/** A verified delivery, ready to be stored. */
export interface Arrival {
  json: string;
  sender_type: string | null;
  delivery_id: string | null;
}

type Stored = Receipt & { heard?: boolean };

/** Stores the delivery's event, unless an earlier delivery with its id has. */
export async function accept(platform: Platform, hook: Hook, arrival: Arrival): Promise<Receipt> {
  const { heard, ...receipt } = hook.rate_limit
    ? await storeWithinLimit(platform, hook, arrival)
    : await store(platform.db, hook, arrival);
  if (heard) platform.sweeper.wake(DISPATCH_SWEEP);
  if (hook.index_context) platform.sweeper.wake(INDEX_SWEEP);
  return receipt;
}

/** The hook's lock makes the limit exact across processes. A redelivery costs no token. */
function storeWithinLimit(platform: Platform, hook: Hook, arrival: Arrival): Promise<Stored> {
  return platform.transact(async (tx) => {
    const locked = await getHook(tx, hook.collection_id, hook.id, { lock: true });
    const earlier = await findEventId(tx, hook.collection_id, dedupeKeyOf(hook, arrival));
    if (earlier) return { event_id: earlier, duplicate: true };
    await takeToken(tx, locked, platform.clock.now());
    return store(tx, hook, arrival);
  });
}

/** One statement, and one row: the event is also the request's entry in the hook's history. */
async function store(db: Db, hook: Hook, arrival: Arrival): Promise<Stored> {
  const id = newEventId();
  const type = hook.emit_as ?? `hook.${hook.name}`;
  const dedupeKey = dedupeKeyOf(hook, arrival);
  const topics = topicsOf({ type, hook_name: hook.name });
  const { rows } = await sql<{ heard: boolean }>`
    insert into events (id, collection_id, type, payload, dedupe_key, lineage, hook_id, hook_name,
      sender_type, delivery_id, to_index, dispatched_at)
    values (${id}, ${hook.collection_id}, ${type}, ${arrival.json}, ${dedupeKey}, '{}', ${hook.id},
      ${hook.name}, ${arrival.sender_type}, ${arrival.delivery_id}, ${hook.index_context},
      ${dispatchedUnlessHeard(hook.collection_id, topics)})
    on conflict (collection_id, dedupe_key) where dedupe_key is not null do nothing
    returning dispatched_at is null as heard`.execute(db);
  if (rows[0]) return { event_id: id, duplicate: false, heard: rows[0].heard };
  const earlier = await findEventId(db, hook.collection_id, dedupeKey);
  return earlier ? { event_id: earlier, duplicate: true } : store(db, hook, arrival);
}

function dedupeKeyOf(hook: Hook, { delivery_id }: Arrival): string | null {
  return delivery_id && `${hook.id}:${delivery_id}`;
}
