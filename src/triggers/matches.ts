import { matchesFilter } from '../events/filter.js';
import type { Event } from '../events/tables.js';
import { isJsonObject } from '../platform/json.js';
import type { Trigger } from '../routines/trigger.js';

/** Whether an event that a trigger listens to also passes its `event_types` and `filter`. */
export function matchesTrigger(
  trigger: Trigger,
  event: Pick<Event, 'sender_type' | 'payload'>,
): boolean {
  const wanted = trigger.type === 'webhook' ? (trigger.event_types ?? []) : [];
  if (wanted.length > 0 && !namesOf(event).some((name) => wanted.includes(name))) return false;
  return matchesFilter(trigger.filter ?? {}, event.payload);
}

/** GitHub's `release` with the action `published` also answers to `release.published`. */
function namesOf({ sender_type: type, payload }: Pick<Event, 'sender_type' | 'payload'>): string[] {
  if (type === null) return [];
  const action = isJsonObject(payload) ? payload.action : undefined;
  return typeof action === 'string' ? [type, `${type}.${action}`] : [type];
}
