import { expressionOf, timeZoneOf, type Cadence } from './cadence.js';
import { parseCron } from './cron.js';
import { cronSeries, intervalSeries, type Series } from './series.js';

/** Nothing is due from here on, which bounds every search. */
const END_OF_TIME = new Date('2200-01-01T00:00:00Z');

/** Neighbouring due times, summed up. */
export interface DueRange {
  first: Date;
  last: Date;
  count: number;
}

/** The due times later than `after`, up to and including `until`. Each is a whole second. */
export function* dueTimes(cadence: Cadence, after: Date, until = END_OF_TIME): Generator<Date> {
  for (const series of seriesOf(cadence, after, until)) {
    for (let index = 0; index < series.count; index++) yield new Date(series.at(index) * 1000);
  }
}

/** The first due time later than `after`; null for a cadence that is never due. */
export function nextDueTime(cadence: Cadence, after: Date): Date | null {
  return nextDueTimes(cadence, after, 1)[0] ?? null;
}

export function nextDueTimes(cadence: Cadence, after: Date, count: number): Date[] {
  const times: Date[] = [];
  for (const time of dueTimes(cadence, after)) if (times.push(time) >= count) break;
  return times;
}

/** The last `count` of what `dueTimes` would list, newest first. */
export function lastDueTimes(cadence: Cadence, after: Date, until: Date, count: number): Date[] {
  const times: Date[] = [];
  for (const series of [...seriesOf(cadence, after, until)].reverse()) {
    for (let index = series.count - 1; index >= 0 && times.length < count; index--) {
      times.push(new Date(series.at(index) * 1000));
    }
  }
  return times;
}

export function isDueTime(cadence: Cadence, at: Date): boolean {
  return dueRange(cadence, justBefore(at), at) !== null;
}

/** Sums up what `dueTimes` would list, at a cost that grows with days and not with due times. */
export function dueRange(cadence: Cadence, after: Date, until: Date): DueRange | null {
  let first: Date | undefined;
  let lastSecs = 0;
  let count = 0;
  for (const series of seriesOf(cadence, after, until)) {
    first ??= new Date(series.at(0) * 1000);
    lastSecs = series.at(series.count - 1);
    count += series.count;
  }
  return first ? { first, last: new Date(lastSecs * 1000), count } : null;
}

/** Turns a bound that includes `time` into one that excludes it, and the other way round. */
export function justBefore(time: Date): Date {
  return new Date(time.getTime() - 1);
}

function seriesOf(cadence: Cadence, after: Date, until: Date): Iterable<Series> {
  const fromSecs = Math.floor(after.getTime() / 1000) + 1;
  const toSecs = Math.min(Math.floor(until.getTime() / 1000) + 1, END_OF_TIME.getTime() / 1000);
  if (fromSecs >= toSecs) return [];
  if (cadence.type === 'interval') return intervalSeries(cadence.every_secs, fromSecs, toSecs);
  const expression = expressionOf(cadence);
  if (expression === null) return [];
  return cronSeries(parseCron(expression), timeZoneOf(cadence), fromSecs, toSecs);
}
