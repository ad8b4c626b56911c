import fc from 'fast-check';
import { cadenceSchema } from '../../src/time/cadence.js';

export const cron = (expression: string, timezone = 'UTC') =>
  cadenceSchema.parse({ type: 'cron', expression, timezone });

/** Both clock changes of 2027, as the tz database gives them. */
export const CLOCK_CHANGES = {
  'America/New_York': ['2027-03-14T07:00:00Z', '2027-11-07T06:00:00Z'],
  'Europe/London': ['2027-03-28T01:00:00Z', '2027-10-31T01:00:00Z'],
  'Europe/Berlin': ['2027-03-28T01:00:00Z', '2027-10-31T01:00:00Z'],
  'Australia/Sydney': ['2027-04-03T16:00:00Z', '2027-10-02T16:00:00Z'],
  'Australia/Lord_Howe': ['2027-04-03T15:00:00Z', '2027-10-02T15:30:00Z'],
  'America/Santiago': ['2027-04-04T03:00:00Z', '2027-09-05T04:00:00Z'],
};

export const clockChanges = Object.entries(CLOCK_CHANGES).flatMap(([zone, changes]) =>
  changes.map((change) => ({ zone, change })),
);

function field(min: number, max: number) {
  const value = fc.integer({ min, max });
  const step = fc.integer({ min: 2, max: Math.ceil(max / 2) });
  const range = fc.tuple(value, value).map(([a, b]) => `${Math.min(a, b)}-${Math.max(a, b)}`);
  return fc.oneof(
    fc.constant('*'),
    range,
    step.map((n) => `*/${n}`),
    fc.uniqueArray(value, { minLength: 1, maxLength: 3 }).map((values) => values.join(',')),
  );
}

const mostlyAny = (other: fc.Arbitrary<string>) =>
  fc.oneof({ weight: 3, arbitrary: fc.constant('*') }, other);

const joined = (...fields: fc.Arbitrary<string>[]) =>
  fc
    .tuple(...fields)
    .map((parts) => parts.join(' ').trim())
    .filter((expression) => cadenceSchema.safeParse({ type: 'cron', expression }).success);

/** Five fields in the syntax that every cron knows. */
export const plainExpression = joined(
  field(0, 59),
  field(0, 23),
  mostlyAny(field(1, 31)),
  mostlyAny(field(1, 12)),
  mostlyAny(field(0, 6)),
);

/** The whole syntax, leaning towards the hours in which clocks change. */
export const anyExpression = joined(
  fc.constantFrom('', '', '15', '10,40'),
  fc.oneof(field(0, 59), fc.constantFrom('0', '30', '0,30', '50-10/10')),
  fc.oneof(field(0, 23), fc.constantFrom('0', '1', '2', '3', '23', '1-3', '22-2')),
  mostlyAny(fc.oneof(field(1, 31), fc.constantFrom('L', '28-4', '?'))),
  mostlyAny(fc.constantFrom('mar-nov', 'OCT-APR')),
  mostlyAny(fc.oneof(field(0, 7), fc.constantFrom('FRI-MON', '0L', 'SUN#1', 'sat,sun'))),
);
