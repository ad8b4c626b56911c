import { matchesDay, type Cron } from './cron.js';
import { DAY_SECS, HOUR_SECS, MINUTE_SECS } from './units.js';
import { zoneSpans, type ZoneSpan } from './zones.js';

/**
 * Consecutive due times, at least one, that can be counted and indexed without being listed.
 * That keeps a year of a job that runs every second as cheap as a year of a daily one.
 */
export interface Series {
  count: number;
  /** The due time at an index, in seconds since the epoch. */
  at(index: number): number;
}

export interface CronSeries extends Series {
  /** The seconds that are due in each of the series' minutes. */
  seconds: number[];
}

/** The multiples of `everySecs` in `[fromSecs, toSecs)`. */
export function intervalSeries(everySecs: number, fromSecs: number, toSecs: number): Series[] {
  const first = Math.ceil(fromSecs / everySecs);
  const count = Math.ceil(toSecs / everySecs) - first;
  return count > 0 ? [{ count, at: (index) => (first + index) * everySecs }] : [];
}

/** The due times in `[fromSecs, toSecs)`, in order. The rules for clock changes live here. */
export function* cronSeries(
  cron: Cron,
  zone: string,
  fromSecs: number,
  toSecs: number,
): Generator<CronSeries> {
  for (const span of zoneSpans(zone, fromSecs, toSecs)) {
    const inRange = span.fromSecs >= fromSecs && span.fromSecs < toSecs;
    if (inRange && owesSkippedTime(cron, span)) {
      yield { count: 1, at: () => span.fromSecs, seconds: [0] };
    }
    const repeatedSecs = cron.fixedTime ? Math.max(0, -span.shiftSecs) : 0;
    const start = Math.max(fromSecs, span.fromSecs + repeatedSecs);
    yield* seriesAtOffset(cron, span.offsetSecs, start, Math.min(toSecs, span.toSecs));
  }
}

/** Whether the clocks jumped over a due time, and the moment they landed on is not due anyway. */
function owesSkippedTime(cron: Cron, { fromSecs, offsetSecs, shiftSecs }: ZoneSpan): boolean {
  const matchesIn = (from: number, to: number): boolean =>
    !seriesAtOffset(cron, offsetSecs, from, to).next().done;
  return (
    cron.fixedTime &&
    shiftSecs > 0 &&
    matchesIn(fromSecs - shiftSecs, fromSecs) &&
    !matchesIn(fromSecs, fromSecs + 1)
  );
}

/** One series for each matching day, as read on a clock that keeps one offset. */
function* seriesAtOffset(
  cron: Cron,
  offsetSecs: number,
  fromSecs: number,
  toSecs: number,
): Generator<CronSeries> {
  const firstDay = Math.floor((fromSecs + offsetSecs) / DAY_SECS);
  for (let day = firstDay; day * DAY_SECS - offsetSecs < toSecs; day++) {
    if (!matchesDay(cron, day)) continue;
    const midnight = day * DAY_SECS - offsetSecs;
    const first = timesBefore(cron, fromSecs - midnight);
    const count = timesBefore(cron, toSecs - midnight) - first;
    const at = (index: number): number => midnight + timeOfDay(cron, first + index);
    if (count > 0) yield { count, at, seconds: cron.seconds };
  }
}

/** The second of the day at which a matching day's due time number `index` falls. */
function timeOfDay({ hours, minutes, seconds }: Cron, index: number): number {
  const minuteIndex = Math.floor(index / seconds.length);
  const hour = hours[Math.floor(minuteIndex / minutes.length)] ?? 0;
  const minute = minutes[minuteIndex % minutes.length] ?? 0;
  return hour * HOUR_SECS + minute * MINUTE_SECS + (seconds[index % seconds.length] ?? 0);
}

/** How many of a matching day's due times come before a second of that day. */
function timesBefore(cron: Cron, secondOfDay: number): number {
  let [low, high] = [0, cron.hours.length * cron.minutes.length * cron.seconds.length];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (timeOfDay(cron, middle) < secondOfDay) low = middle + 1;
    else high = middle;
  }
  return low;
}
