import type { Cadence, Routine, Trigger } from '../../api/routines.js';
import { localZone } from '../../lib/format.js';
import { parseJsonField, prettyOrBlank, splitList } from '../../lib/json.js';

export const UNIT_SECS = { days: 86_400, hours: 3600, minutes: 60, seconds: 1 };
type Unit = keyof typeof UNIT_SECS;

/** What the form holds for every kind of timing, so that trying another kind loses nothing. */
export interface TimingDraft {
  kind: string;
  time: string;
  minute: string;
  day: string;
  every: string;
  unit: string;
  expression: string;
  timezone: string;
  event: string;
  hook: string;
  eventTypes: string;
  filter: string;
}

export function timingDraftOf(routine: Routine | undefined): TimingDraft {
  const { cadence, trigger } = routine ?? {};
  const everySecs = cadence?.every_secs ?? 900;
  const [unit = 'seconds', unitSecs = 1] =
    Object.entries(UNIT_SECS).find(([, secs]) => everySecs % secs === 0) ?? [];
  const minute = cadence?.minute_utc ?? 0;
  return {
    kind: trigger?.type ?? cadence?.type ?? 'cron',
    time: [cadence?.hour_utc ?? 9, minute].map((part) => String(part).padStart(2, '0')).join(':'),
    minute: String(minute),
    day: cadence?.day_of_week ?? 'mon',
    every: String(everySecs / unitSecs),
    unit,
    expression: cadence?.expression ?? '0 9 * * mon-fri',
    timezone: cadence?.timezone ?? localZone,
    event: trigger?.event ?? '',
    hook: trigger?.hook ?? '',
    eventTypes: trigger?.event_types?.join(', ') ?? '',
    filter: prettyOrBlank(trigger?.filter),
  };
}

/** Null when the draft is of a trigger. */
export function cadenceOf(draft: TimingDraft): Cadence | null {
  const { kind: type } = draft;
  const [hour_utc, minute_utc] = draft.time.split(':').map(Number);
  switch (type) {
    case 'manual':
      return { type };
    case 'hourly':
      return { type, minute_utc: Number(draft.minute) };
    case 'daily':
    case 'weekdays':
      return { type, hour_utc, minute_utc };
    case 'weekly':
      return { type, hour_utc, minute_utc, day_of_week: draft.day };
    case 'interval':
      return { type, every_secs: Number(draft.every) * UNIT_SECS[draft.unit as Unit] };
    case 'cron':
      return { type, expression: draft.expression, timezone: draft.timezone };
    default:
      return null;
  }
}

/** A routine that has a hook of its own keeps it. */
export function triggerOf(draft: TimingDraft, saved: Trigger | null | undefined): Trigger {
  const filter = parseJsonField('Filter', draft.filter) as object | undefined;
  if (draft.kind === 'event') return { type: 'event', event: draft.event, filter };
  const types = splitList(draft.eventTypes);
  const source = saved?.path ? saved : { hook: draft.hook };
  return { ...source, type: 'webhook', event_types: types.length > 0 ? types : undefined, filter };
}
