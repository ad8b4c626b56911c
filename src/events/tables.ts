import type { Generated, Selectable } from 'kysely';
import type { Json } from '../platform/database.js';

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
  /** Set in the transaction that fires its routines, or at once if none listens. */
  dispatched_at: Date | null;
  /** Why the dispatcher gave the event up. */
  dispatch_error: string | null;
  /** The hook at which it arrived. The event outlives the hook, so the name is kept too. */
  hook_id: string | null;
  hook_name: string | null;
  /** What the hook's sender called it, such as `pull_request`. */
  sender_type: string | null;
  delivery_id: string | null;
  /** Whether its payload has yet to go into the collection's knowledge. */
  to_index: Generated<boolean>;
}

/** An index of the routines that have a trigger, by what they listen to. */
interface SubscriptionsTable {
  routine_id: number;
  collection_id: number;
  topic: string;
  /** Whether the routine is running. */
  active: boolean;
}

declare module '../platform/database.js' {
  interface Tables {
    events: EventsTable;
    subscriptions: SubscriptionsTable;
  }
}

export type Event = Selectable<EventsTable>;
