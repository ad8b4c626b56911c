/** What `{{date}}`, `{{time}}` and `{{schedule.name}}` give for a run. */
export interface Moment {
  date: string;
  time: string;
  schedule: { name: string | null };
}

export const MOMENT_ROOTS = ['date', 'time', 'schedule'];

/** `trigger` and its other names. */
export const PAYLOAD_ROOTS = ['trigger', 'payload', 'event'];

const formats = new Map<string, Intl.DateTimeFormat>();

export function momentOf(at: Date, timeZone = 'UTC', routineName: string | null = null): Moment {
  const wall = timeZone === 'UTC' ? at.toISOString() : wallClock(at, timeZone);
  return { date: wall.slice(0, 10), time: wall.slice(11, 19), schedule: { name: routineName } };
}

function wallClock(at: Date, timeZone: string): string {
  let format = formats.get(timeZone);
  if (!format) {
    // Sweden writes dates and times as ISO 8601 does.
    format = new Intl.DateTimeFormat('sv-SE', {
      timeZone,
      dateStyle: 'short',
      timeStyle: 'medium',
    });
    formats.set(timeZone, format);
  }
  return format.format(at);
}

export function momentScope(moment: Moment, payload: unknown): Record<string, unknown> {
  return { ...moment, trigger: payload, payload, event: payload };
}
