import type { ScheduleSpec } from '@temporalio/client';
import { expressionOf, timeZoneOf, type Cadence } from './cadence.js';
import { datedCalendars, repeatingCalendars } from './calendars.js';
import { parseCron } from './cron.js';
import { nextDueTime } from './due-times.js';
import { cronSeries } from './series.js';

/** How many months, the current one included, a dated spec covers. It is renewed every month. */
const DATED_MONTHS = 4;
const MAX_COMMENT_LENGTH = 200;

export interface PlannedSpec {
  spec: ScheduleSpec;
  /** When to ask again and update the Schedule; null if the spec holds for ever. */
  refreshAt: Date | null;
}

/**
 * The Temporal Schedule spec that fires at exactly a cadence's due times.
 *
 * Temporal never sees a cron string or a time zone. It reads cron differently, adds and drops
 * times around clock changes, and may have other zone data than this process. What a repeating UTC
 * calendar cannot say is therefore written out as UTC dates, some months ahead.
 */
export function scheduleSpecFor(cadence: Cadence, now: Date): PlannedSpec {
  if (cadence.type === 'interval') {
    return { spec: { intervals: [{ every: cadence.every_secs * 1000 }] }, refreshAt: null };
  }
  const expression = expressionOf(cadence);
  if (expression === null) return { spec: {}, refreshAt: null };

  const cron = parseCron(expression);
  const zone = timeZoneOf(cadence);
  const repeating = zone === 'UTC' ? repeatingCalendars(cron) : null;
  if (repeating) return { spec: { calendars: repeating }, refreshAt: null };

  // Temporal deletes a Schedule with no future time, so a rare cadence is followed to its next one.
  const horizon = startOfMonth(now, DATED_MONTHS);
  const end = startOfMonth(nextDueTime(cadence, startOfMonth(now, DATED_MONTHS - 1)) ?? now, 1);
  const fromSecs = startOfMonth(now, 0).getTime() / 1000;
  const toSecs = Math.max(horizon.getTime(), end.getTime()) / 1000;
  const comment = `${zone}: ${expression}`.replace(/\s+/g, ' ').slice(0, MAX_COMMENT_LENGTH);
  const calendars = datedCalendars(cronSeries(cron, zone, fromSecs, toSecs));
  return {
    spec: { calendars: calendars.map((calendar) => ({ ...calendar, comment })) },
    refreshAt: startOfMonth(now, 1),
  };
}

function startOfMonth(time: Date, monthsLater: number): Date {
  return new Date(Date.UTC(time.getUTCFullYear(), time.getUTCMonth() + monthsLater));
}
