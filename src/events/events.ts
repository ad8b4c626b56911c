import { z } from 'zod';
import { randomHex } from '../platform/crypto.js';
import type { Db, Tx } from '../platform/database.js';
import { wakeAfterCommit } from '../platform/transaction.js';
import { dispatchedUnlessHeard, eventTopic } from './topics.js';

export type { Event, EventsTable } from './tables.js';

export const DISPATCH_SWEEP = 'dispatch-events';

export const eventType = z
  .string()
  .regex(
    /^\w[\w.:/-]{0,199}$/,
    'must be an event type such as order.paid: up to 200 letters, digits and . _ - : /',
  );

export interface NewEvent {
  collectionId: number;
  type: string;
  payload: unknown;
  /** Events of a collection that share this are one event. */
  dedupeKey?: string;
  /** When a run caused the event, that run's `lineage`: it is what stops loops. */
  lineage?: number[];
}

export function newEventId(): string {
  return `evt_${randomHex(12)}`;
}

/** Only stores the event. The dispatcher fires routines for it once this transaction commits. */
export async function recordEvent(
  tx: Tx,
  event: NewEvent,
): Promise<{ id: string; isNew: boolean }> {
  const [id] = await recordEvents(tx, [event]);
  if (id) return { id, isNew: true };
  const earlier = await findEventId(tx, event.collectionId, event.dedupeKey ?? null);
  // Retention may have removed the earlier one between the two statements.
  return earlier ? { id: earlier, isNew: false } : recordEvent(tx, event);
}

/** Stores several events in one statement, and gives the ids of those that are new. */
export async function recordEvents(tx: Tx, events: NewEvent[]): Promise<string[]> {
  if (events.length === 0) return [];
  const inserted = await tx
    .insertInto('events')
    .values(
      events.map((event) => ({
        id: newEventId(),
        collection_id: event.collectionId,
        type: event.type,
        payload: JSON.stringify(event.payload ?? null),
        dedupe_key: event.dedupeKey ?? null,
        lineage: event.lineage ?? [],
        dispatched_at: dispatchedUnlessHeard(event.collectionId, [eventTopic(event.type)]),
      })),
    )
    .onConflict((conflict) => conflict.doNothing())
    .returning(['id', 'dispatched_at'])
    .execute();
  if (inserted.some((row) => row.dispatched_at === null)) wakeAfterCommit(tx, DISPATCH_SWEEP);
  return inserted.map((row) => row.id);
}

export async function findEventId(
  db: Db,
  collectionId: number,
  dedupeKey: string | null,
): Promise<string | undefined> {
  if (dedupeKey === null) return undefined;
  const row = await db
    .selectFrom('events')
    .select('id')
    .where('collection_id', '=', collectionId)
    .where('dedupe_key', '=', dedupeKey)
    .executeTakeFirst();
  return row?.id;
}
