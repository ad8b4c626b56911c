import { Cron } from 'croner';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cadenceSchema, type Cadence } from '../../src/time/cadence.js';
import { parseCron, matchesDay } from '../../src/time/cron.js';
import {
  dueRange,
  dueTimes,
  isDueTime,
  nextDueTime,
  nextDueTimes,
} from '../../src/time/due-times.js';
import { anyExpression, clockChanges, cron, plainExpression } from './arbitraries.js';

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;

/** The next due times in UTC, each as `MM-DD hh:mm`. */
const next = (cadence: Cadence, after: string, count: number) =>
  nextDueTimes(cadence, new Date(after), count).map((time) =>
    time.toISOString().slice(5, 16).replace('T', ' '),
  );

describe('due times', () => {
  // 1 January 2027 is a Friday.
  it.each([
    [{ type: 'manual' }, []],
    [{ type: 'hourly', minute_utc: 5 }, ['01-01 00:05', '01-01 01:05']],
    [{ type: 'daily', hour_utc: 0 }, ['01-02 00:00', '01-03 00:00']],
    [{ type: 'weekdays', hour_utc: 9 }, ['01-01 09:00', '01-04 09:00']],
    [{ type: 'weekly', hour_utc: 9, day_of_week: 'sun' }, ['01-03 09:00', '01-10 09:00']],
    [{ type: 'interval', every_secs: 604_800 }, ['01-07 00:00', '01-14 00:00']],
  ])('of %j', (input, times) => {
    expect(next(cadenceSchema.parse(input), '2027-01-01T00:00:00Z', 2)).toEqual(times);
  });

  it.each([
    ['0 0 9 * * *', ['01-01 09:00', '01-02 09:00', '01-03 09:00']],
    ['0 9 13 * FRI', ['01-01 09:00', '01-08 09:00', '01-13 09:00']],
    ['0 9 * * 7', ['01-03 09:00', '01-10 09:00', '01-17 09:00']],
    ['0 9 ? * sun-Monday', ['01-03 09:00', '01-04 09:00', '01-10 09:00']],
    ['0 9 * * FRI-MON/3', ['01-01 09:00', '01-04 09:00', '01-08 09:00']],
    ['0 23-1 * * *', ['01-01 01:00', '01-01 23:00', '01-02 00:00']],
    ['5/25 0 * * *', ['01-01 00:05', '01-01 00:30', '01-01 00:55']],
    ['0 9 L * *', ['01-31 09:00', '02-28 09:00', '03-31 09:00']],
    ['0 9 * * 5L', ['01-29 09:00', '02-26 09:00', '03-26 09:00']],
    ['0 9 * * 1#2', ['01-11 09:00', '02-08 09:00', '03-08 09:00']],
    ['@monthly', ['02-01 00:00', '03-01 00:00', '04-01 00:00']],
  ])('of "%s"', (expression, times) => {
    expect(next(cron(expression), '2027-01-01T00:00:00Z', 3)).toEqual(times);
  });

  it('are found years ahead', () => {
    expect(nextDueTime(cron('0 0 29 2 *', 'Asia/Tokyo'), new Date('2096-03-01'))).toEqual(
      new Date('2104-02-28T15:00:00Z'),
    );
  });

  it('are whole seconds', () => {
    expect(isDueTime(cron('* * * * * *'), new Date('2027-01-01T00:00:01.000Z'))).toBe(true);
    expect(isDueTime(cron('* * * * * *'), new Date('2027-01-01T00:00:01.001Z'))).toBe(false);
  });

  it('are counted without being listed', () => {
    const range = dueRange(
      cron('* * * * * *', 'Europe/Berlin'),
      new Date('2027'),
      new Date('2028'),
    );
    expect(range?.count).toBe(365 * 86_400);
  });

  it('agree with another cron library in UTC', () => {
    const start = fc.date({ min: new Date('2020'), max: new Date('2040'), noInvalidDate: true });
    fc.assert(
      fc.property(plainExpression, start, (expression, after) => {
        expect(nextDueTimes(cron(expression), after, 8)).toEqual(
          new Cron(expression, { utcOffset: 0 }).nextRuns(8, after),
        );
      }),
      { seed: 4, numRuns: 300 },
    );
  });
});

describe('when the clocks change', () => {
  it.each([
    ['America/New_York', '30 2 * * *', '2027-03-14', ['03-14 07:00', '03-15 06:30']],
    ['America/New_York', '0,30 2,3 * * *', '2027-03-14', ['03-14 07:00', '03-14 07:30']],
    ['America/New_York', '30 1 * * *', '2027-11-07', ['11-07 05:30', '11-08 06:30']],
    ['America/New_York', '30 1 * * *', '2027-11-07T06:10Z', ['11-08 06:30']],
    ['Europe/Berlin', '30 2 * * *', '2027-10-31', ['10-31 00:30', '11-01 01:30']],
    ['Europe/Berlin', '30 * * * *', '2027-10-31', ['10-31 00:30', '10-31 01:30', '10-31 02:30']],
    ['Australia/Lord_Howe', '15 2 * * *', '2027-10-02', ['10-02 15:30', '10-03 15:15']],
    ['America/Santiago', '0 0 * * SUN', '2027-09-04', ['09-05 04:00', '09-12 03:00']],
  ])('%s "%s" from %s', (zone, expression, after, times) => {
    expect(next(cron(expression, zone), after, times.length)).toEqual(times);
  });

  it.each(clockChanges)('$zone at $change follows a watched clock', ({ zone, change }) => {
    const start = Date.parse(change) - DAY_MS;
    const readings = readClockEachMinute(zone, start, 2 * DAY_MS);
    const [after, until] = [new Date(start - 1), new Date(start + 2 * DAY_MS - 1)];
    expect(readings[1440]! - readings[1439]!).not.toBe(MINUTE_MS);

    fc.assert(
      fc.property(anyExpression, (expression) => {
        const cadence = cron(expression, zone);
        const times = [...dueTimes(cadence, after, until)];
        expect(times.map(Number)).toEqual(watchClock(expression, start, readings));
        expect(dueRange(cadence, after, until)).toEqual(
          times.length ? { first: times[0], last: times.at(-1), count: times.length } : null,
        );
        const near = times.filter((time) => Math.abs(+time - Date.parse(change)) < 70 * MINUTE_MS);
        expect(near.slice(1)).toEqual(near.slice(0, -1).map((time) => nextDueTime(cadence, time)));
      }),
      { seed: Date.parse(change) / 1000, numRuns: 40 },
    );
  });
});

function readClockEachMinute(timeZone: string, start: number, lengthMs: number) {
  const clock = new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'short' });
  return Array.from({ length: lengthMs / MINUTE_MS }, (_, minute) =>
    Date.parse(`${clock.format(start + minute * MINUTE_MS)}Z`),
  );
}

/** The documented rule, applied the slow way: by looking at the clock once a minute. */
function watchClock(expression: string, start: number, readings: number[]) {
  const parsed = parseCron(expression);
  const matches = (reading: number) =>
    matchesDay(parsed, Math.floor(reading / DAY_MS)) &&
    parsed.hours.includes(new Date(reading).getUTCHours()) &&
    parsed.minutes.includes(new Date(reading).getUTCMinutes());

  const times = new Set<number>();
  let latest = readings[0]! - MINUTE_MS;
  readings.forEach((reading, minute) => {
    const now = start + minute * MINUTE_MS;
    if (parsed.fixedTime && reading <= latest) return;
    for (let skipped = latest + MINUTE_MS; skipped < reading; skipped += MINUTE_MS) {
      if (parsed.fixedTime && matches(skipped)) times.add(now);
    }
    if (matches(reading)) for (const second of parsed.seconds) times.add(now + second * 1000);
    latest = reading;
  });
  return [...times];
}
