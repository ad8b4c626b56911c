import type { Generated, Selectable } from 'kysely';
import { randomHex } from '../platform/crypto.js';
import type { Json, Tx } from '../platform/database.js';
import { wakeAfterCommit } from '../platform/transaction.js';

export interface EventsTable {
  id: string;
  seq: Generated<number>;
  collection_id: number;
  type: string;
  payload: Json<unknown>;
  dedupe_key: string | null;
  /** The routines whose runs led to this event, oldest first. */
  lineage: number[];
  created_at: Generated<Date>;
  /** Set in the transaction that fires its routines. */
  dispatched_at: Date | null;
}

declare module '../platform/database.js' {
  interface Tables {
    events: EventsTable;
  }
}

export type Event = Selectable<EventsTable>;

export interface NewEvent {
  collectionId: number;
  type: string;
  payload: unknown;
  /** Events of a collection that share this are one event. */
  dedupeKey?: string;
  /** When a run caused the event, that run's `lineage`: it is what stops loops. */
  lineage?: number[];
}

export const DISPATCH_SWEEP = 'dispatch-events';

/** Only stores the event. The dispatcher fires routines for it once this transaction commits. */
export async function recordEvent(
  tx: Tx,
  event: NewEvent,
): Promise<{ id: string; isNew: boolean }> {
  const inserted = await tx
    .insertInto('events')
    .values({
      id: `evt_${randomHex(12)}`,
      collection_id: event.collectionId,
      type: event.type,
      payload: JSON.stringify(event.payload ?? null),
      dedupe_key: event.dedupeKey ?? null,
      lineage: event.lineage ?? [],
    })
    .onConflict((conflict) => conflict.doNothing())
    .returning('id')
    .executeTakeFirst();
  if (inserted) {
    wakeAfterCommit(tx, DISPATCH_SWEEP);
    return { id: inserted.id, isNew: true };
  }
  const { id } = await tx
    .selectFrom('events')
    .select('id')
    .where('collection_id', '=', event.collectionId)
    .where('dedupe_key', '=', event.dedupeKey ?? null)
    .executeTakeFirstOrThrow();
  return { id, isNew: false };
}
