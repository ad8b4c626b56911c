import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { filterSchema, matchesFilter } from '../../src/events/filter.js';
import { readPayload } from '../../src/hooks/payload.js';

const payload = {
  path: 'inbox/today.md',
  path_prefix: 'own',
  count: 3,
  draft: false,
  repo: { name: 'rondo', 'full.name': 'a/b' },
  labels: [{ name: 'bug' }, { name: 'ui' }],
  tags: ['a', 'b'],
};

describe('a filter', () => {
  it.each([
    [{}, true],
    [{ 'repo.name': 'rondo', count: 3 }, true],
    [{ 'repo.name': 'rondo', count: 4 }, false],
    [{ count: [1, 3] }, true],
    [{ count: '3' }, false],
    [{ draft: false }, true],
    [{ absent: false }, false],
    [{ absent: null }, true],
    [{ path_prefix: 'inbox/' }, true],
    [{ path_prefix: ['out/', 'box'] }, false],
    [{ count_prefix: '3' }, false],
    [{ '["path_prefix"]': 'own' }, true],
    [{ 'repo["full.name"]': 'a/b' }, true],
    [{ tags: 'b' }, true],
    [{ 'labels[*].name': ['ui', 'docs'] }, true],
    [{ 'labels[0].name': 'ui' }, false],
    [{ 'constructor.name': 'Object' }, false],
  ])('%j gives %s', (filter, matches) => {
    expect(matchesFilter(filterSchema.parse(filter), payload)).toBe(matches);
  });

  it.each([{ 'a..b': 1 }, { a: { b: 1 } }, { a: [] }, { a_prefix: 1 }, { _prefix: 'x' }])(
    '%j is refused, since it could never match',
    (filter) => expect(filterSchema.safeParse(filter).success).toBe(false),
  );

  it('matches a prefix of any text, and nothing longer than the text', () => {
    const property = fc.property(fc.string(), fc.string(), (head, tail) => {
      const event = { a: { b: head + tail } };
      expect(matchesFilter({ 'a.b_prefix': head }, event)).toBe(true);
      expect(matchesFilter({ 'a.b_prefix': `${head}${tail}x` }, event)).toBe(false);
    });
    fc.assert(property, { seed: 6 });
  });
});

describe("a hook's body", () => {
  it('is the same payload as JSON, as a form around JSON, and as it is stored', () => {
    const property = fc.property(fc.dictionary(fc.string(), fc.jsonValue()), (value) => {
      const json = JSON.stringify(value);
      for (const [body, type] of [
        [json, 'application/vnd.api+json; charset=utf-8'],
        [new URLSearchParams({ payload: json }).toString(), 'application/x-www-form-urlencoded'],
      ] as const) {
        const read = readPayload(Buffer.from(body), type, {
          maxJsonDepth: 128,
          maxJsonValues: 1000,
        });
        expect([JSON.stringify(read.value), read.json]).toEqual([json, json]);
      }
    });
    fc.assert(property, { seed: 6 });
  });
});
