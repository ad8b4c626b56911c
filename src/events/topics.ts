import { sql, type RawBuilder } from 'kysely';
import type { Event } from './tables.js';

export function eventTopic(type: string): string {
  return `event:${type}`;
}

export function hookTopic(name: string): string {
  return `hook:${name.toLowerCase()}`;
}

export function topicsOf({ type, hook_name }: Pick<Event, 'type' | 'hook_name'>): string[] {
  return hook_name === null ? [eventTopic(type)] : [eventTopic(type), hookTopic(hook_name)];
}

/** A new event's `dispatched_at`. One that no routine listens to never costs the dispatcher a pass. */
export function dispatchedUnlessHeard(
  collectionId: number,
  topics: string[],
): RawBuilder<Date | null> {
  return sql`case when exists (
    select from subscriptions
    where collection_id = ${collectionId} and topic = any(${topics}) and active
  ) then null else now() end`;
}
