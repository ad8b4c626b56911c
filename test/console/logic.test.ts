import { createTwoFilesPatch } from 'diff';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatDuration, formatRelative } from '../../src/console/lib/format.js';
import { matchPath, path } from '../../src/console/lib/url.js';
import { linesOfPatch } from '../../src/console/pages/reviews/diff-lines.js';
import { cadenceOf, timingDraftOf } from '../../src/console/pages/routines/timing-draft.js';
import { readParams } from '../../src/console/pages/tasks/params.js';
import { cadenceSchema } from '../../src/time/cadence.js';

const seeded = { seed: 1, numRuns: 300 };

describe('times', () => {
  it.each([
    [-0.2, '0ms'],
    [0.042, '42ms'],
    [0.9999, '1s'],
    [2.564, '2.56s'],
    [59.99, '1m'],
    [61, '1m 1s'],
    [3600, '1h'],
    [93_600, '1d 2h'],
  ])('writes %d seconds as %s', (secs, text) => expect(formatDuration(secs)).toBe(text));

  it.each([
    [0.5, 'now'],
    [90, 'in 1m'],
    [5400, 'in 1h 30m'],
    [-5400, '1h ago'],
  ])('writes %d seconds from now as %s', (secs, text) => {
    expect(formatRelative(new Date(secs * 1000).toISOString(), 0)).toBe(text);
  });
});

describe('addresses', () => {
  it('carry any name there and back', () => {
    const carried = fc.property(fc.string({ unit: 'grapheme', minLength: 1 }), (name) => {
      expect(matchPath('/runs/:id/logs', path`/runs/${name}/logs`)).toEqual([name]);
    });
    fc.assert(carried, seeded);
  });

  it('survive a broken escape', () => expect(matchPath('/:id', '/100%')).toEqual(['100%']));
});

describe('a diff', () => {
  it('gives each line the number that it has in its file', () => {
    const file = fc.array(fc.constantFrom('a', 'b', '', '-- a', '++ b', '@@ -1 +1 @@'), {
      maxLength: 30,
    });
    const text = (lines: string[]) => lines.map((line) => `${line}\n`).join('');
    const numbered = fc.property(file, file, (before, after) => {
      const lines = linesOfPatch(createTwoFilesPatch('a', 'b', text(before), text(after)));
      for (const line of lines) {
        if (line.before) expect(before[line.before - 1]).toBe(line.text);
        if (line.after) expect(after[line.after - 1]).toBe(line.text);
      }
      const count = (kind: string) => lines.filter((line) => line.kind === kind).length;
      expect(count('added') - count('removed')).toBe(after.length - before.length);
    });
    fc.assert(numbered, seeded);
  });
});

describe("a routine's form", () => {
  it.each([
    { type: 'manual' },
    { type: 'hourly', minute_utc: 7 },
    { type: 'daily', hour_utc: 0 },
    { type: 'weekdays', hour_utc: 23, minute_utc: 59 },
    { type: 'weekly', hour_utc: 5, day_of_week: 'sun' },
    { type: 'interval', every_secs: 90 },
    { type: 'interval', every_secs: 172_800 },
    { type: 'cron', expression: '*/5 * * * *', timezone: 'Asia/Kathmandu' },
  ])('gives back an untouched $type cadence', (given) => {
    const cadence = cadenceSchema.parse(given);
    expect(cadenceSchema.parse(cadenceOf(timingDraftOf({ cadence } as any)))).toEqual(cadence);
  });

  it('sends only the parameters that were set, each in its own type', () => {
    const defaults = { text: 'a', size: 1, on: false, list: [], unset: null, constructor: 'x' };
    const saved = { unset: null, size: '{{payload.size}}', dropped: 1, stale: 2 };
    const edits = { text: '12', on: 'true', list: '[1]', dropped: null };
    expect(readParams({ defaults, saved, edits })).toEqual({
      text: '12',
      size: '{{payload.size}}',
      on: true,
      list: [1],
      unset: null,
      stale: 2,
    });
  });
});
