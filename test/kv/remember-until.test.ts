import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { expiryOf } from '../../src/kv/remember-until.js';
import { RondoError } from '../../src/platform/errors.js';

const now = new Date('2026-03-01T12:00:00Z');
const seeded = { seed: 10, numRuns: 300 };

describe('remember_until', () => {
  it.each([
    [undefined, '2026-03-15T12:00:00.000Z'],
    ['1 hour', '2026-03-01T13:00:00.000Z'],
    ['1 day', '2026-03-02T12:00:00.000Z'],
    ['7 days', '2026-03-08T12:00:00.000Z'],
    ['14 days', '2026-03-15T12:00:00.000Z'],
    ['30 days', '2026-03-31T12:00:00.000Z'],
    [' 90 Seconds ', '2026-03-01T12:01:30.000Z'],
    ['2026-04-01T09:00:00+02:00', '2026-04-01T07:00:00.000Z'],
    ['2026-04-01T09:00+02:00', '2026-04-01T07:00:00.000Z'],
    ['2026-04-01T09:00:00.5-0330', '2026-04-01T12:30:00.500Z'],
    ['2026-04-01T09:00+02', '2026-04-01T07:00:00.000Z'],
    ['2026-04-01T09:00:00.123456', '2026-04-01T09:00:00.123Z'],
    ['2026-04-01', '2026-04-01T00:00:00.000Z'],
  ])('reads %j', (text, expected) => {
    expect(expiryOf(text, now)?.toISOString()).toBe(expected);
  });

  it('never expires what is kept forever', () => {
    expect(expiryOf('forever', now)).toBeNull();
  });

  it.each([
    ['tomorrow', /not a duration/],
    ['2027-02-30T00:00:00Z', /not a duration/],
    ['-1 day', /not a duration/],
    ['0 days', /not in the future/],
    ['2020-01-01T00:00:00Z', /not in the future/],
    ['99999999999 weeks', /too far away/],
  ])('refuses %j', (text, reason) => {
    expect(() => expiryOf(text, now)).toThrow(reason);
  });

  it('agrees with itself across units', () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 10_000 }), (weeks) => {
        const expected = expiryOf(`${weeks * 7 * 86_400} seconds`, now);
        for (const text of [`${weeks} weeks`, `${weeks * 7} days`, `${weeks * 168} hours`]) {
          expect(expiryOf(text, now)).toEqual(expected);
        }
      }),
      seeded,
    );
  });

  it('gives back any future timestamp', () => {
    const range = { min: new Date(+now + 1), max: new Date('9999-12-31'), noInvalidDate: true };
    fc.assert(
      fc.property(fc.date(range), (time) => {
        expect(expiryOf(time.toISOString(), now)).toEqual(time);
      }),
      seeded,
    );
  });

  it('answers any text with a future time or a refusal', () => {
    const timeLike = fc.stringMatching(/^\d{4}-[01]\d-[0-3]\dT[0-2]\d:[0-6]\d(Z|\+[0-2]\d:00)?$/);
    fc.assert(
      fc.property(fc.oneof(fc.string(), timeLike), (text) => {
        try {
          return (expiryOf(text, now)?.getTime() ?? Infinity) > now.getTime();
        } catch (error) {
          return error instanceof RondoError && error.code === 'invalid_remember_until';
        }
      }),
      seeded,
    );
  });
});
