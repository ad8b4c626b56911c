import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cadenceSchema } from '../../src/time/cadence.js';
import { describeCadence } from '../../src/time/describe.js';
import { anyExpression, cron } from './arbitraries.js';

const problems = (input: unknown) =>
  cadenceSchema.safeParse(input).error?.issues.map((issue) => issue.message) ?? [];

describe('a cadence', () => {
  it.each([
    [{ type: 'manual' }, { hour_utc: null, minute_utc: 0, day_of_week: null }],
    [
      { type: 'hourly', minute_utc: 5 },
      { hour_utc: null, day_of_week: null },
    ],
    [
      { type: 'daily', hour_utc: 0 },
      { minute_utc: 0, day_of_week: null },
    ],
    [{ type: 'weekdays', hour_utc: 9, minute_utc: 30 }, { day_of_week: null }],
    [{ type: 'weekly', hour_utc: 9, day_of_week: 'sun' }, { minute_utc: 0 }],
    [{ type: 'interval', every_secs: 1 }, {}],
    [{ type: 'cron', expression: '@daily' }, { timezone: 'UTC' }],
    [{ type: 'cron', expression: '0 9 * * *', timezone: 'Asia/Kolkata' }, {}],
  ])('%j gets its defaults and is accepted back', (input, defaults) => {
    const cadence = cadenceSchema.parse(input);
    expect(cadence).toEqual({ ...input, ...defaults });
    expect(cadenceSchema.parse(cadence)).toEqual(cadence);
  });

  it.each([
    [{ type: 'daily' }, 'daily cadence requires hour_utc'],
    [{ type: 'weekdays', hour_utc: null }, 'weekdays cadence requires hour_utc'],
    [{ type: 'weekly', hour_utc: 9 }, 'weekly cadence requires day_of_week'],
    [{ type: 'hourly', hour_utc: 0 }, 'hourly cadence does not accept hour_utc'],
    [{ type: 'manual', minute_utc: 5 }, 'manual cadence does not accept minute_utc'],
    [{ type: 'manual', day_of_week: 'mon' }, 'manual cadence does not accept day_of_week'],
    [{ type: 'daily', hour_utc: 9, timezone: 'Asia/Tokyo' }, 'does not accept timezone'],
    [{ type: 'daily', hour_utc: 24 }, '23'],
    [{ type: 'daily', hour_utc: 9, hour: 9 }, '"hour"'],
    [{ type: 'interval' }, 'interval cadence requires every_secs'],
    [{ type: 'interval', every_secs: 0 }, '>=1'],
    [{ type: 'cron' }, 'cron cadence requires expression'],
    [{ type: 'cron', expression: '@daily', timezone: 'Mars/Olympus' }, 'not an IANA time zone'],
    [{ type: 'cron', expression: '@daily', timezone: 'BST' }, 'not an IANA time zone'],
    [{ type: 'cron', expression: '@daily', timezone: '+01:00' }, 'not an IANA time zone'],
  ])('%j is refused', (input, message) => {
    expect(problems(input)).toEqual([expect.stringContaining(message)]);
  });

  it.each([
    ['', 'but found 0'],
    ['* * * *', 'but found 4'],
    ['0 0 9 * * * 2030', 'but found 7'],
    ['60 * * * *', 'minute 60 is outside 0-59'],
    ['0 0 0 * *', 'day of month 0 is outside 1-31'],
    ['0 0 * * 8', 'day of week 8 is outside 0-7'],
    ['*/0 * * * *', 'must be from 1 to 60'],
    ['*/90 * * * *', 'use an interval cadence'],
    ['1,,2 * * * *', '"" is not a valid minute'],
    ['0 0 15W * *', '"W"'],
    ['0 0 LW * *', '"W"'],
    ['0 0 L-2 * *', '"L"'],
    ['0 0 * * L', '"L"'],
    ['0 0 1#2 * *', '"#"'],
    ['0 0 * * 1#6', 'from 1 to 5'],
    ['? 0 * * *', '"?"'],
    ['@reboot', 'is not one of'],
    ['CRON_TZ=Asia/Tokyo 0 9 * * *', 'timezone field'],
    ['0 0 30 2 *', 'never fires'],
    ['0 0 31 apr,jun *', 'never fires'],
  ])('with the expression "%s" is refused', (expression, message) => {
    expect(problems({ type: 'cron', expression })).toEqual([expect.stringContaining(message)]);
  });

  it('is either refused or can be put in words, whatever its expression', () => {
    const token = fc.constantFrom(...'* ? L 0 1 5 7 12 31 mon friday jan may - , / # W'.split(' '));
    const field = fc.oneof(
      { weight: 2, arbitrary: fc.constantFrom('*', '1') },
      fc.array(token, { minLength: 1, maxLength: 3 }).map((tokens) => tokens.join('')),
    );
    const noise = fc.array(field, { minLength: 5, maxLength: 6 }).map((parts) => parts.join(' '));
    fc.assert(
      fc.property(fc.oneof(noise, anyExpression), (expression) => {
        const { data } = cadenceSchema.safeParse({ type: 'cron', expression });
        if (data) expect(describeCadence(data)).toMatch(/^(?!.*(undefined|NaN)).+ \(UTC\)$/);
      }),
      { seed: 4, numRuns: 5000 },
    );
  });
});

describe('a description', () => {
  it('reads leading zeros as the parser does', () => {
    const words = (expression: string) =>
      describeCadence({ type: 'cron', expression, timezone: 'UTC' });
    expect(words('00 09 * * 0007')).toBe(words('0 9 * * 7'));
  });

  it.each([
    [cadenceSchema.parse({ type: 'manual' }), 'Only when run by hand'],
    [cadenceSchema.parse({ type: 'interval', every_secs: 90 }), 'Every 90 seconds'],
    [cadenceSchema.parse({ type: 'interval', every_secs: 3600 }), 'Every hour'],
    [
      cadenceSchema.parse({ type: 'weekdays', hour_utc: 9 }),
      'At 09:00, Monday through Friday (UTC)',
    ],
    [cron('@daily', 'Europe/Berlin'), 'At 00:00 (Europe/Berlin)'],
    [cron('0 9 * * 7'), 'At 09:00, only on Sunday (UTC)'],
    [
      cron('0 9 13 * friday'),
      'At 09:00, on day 13 of the month; and also at 09:00, on Friday (UTC)',
    ],
  ])('of %j reads "%s"', (cadence, words) => {
    expect(describeCadence(cadence)).toBe(words);
  });
});
