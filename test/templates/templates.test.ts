import fc from 'fast-check';
import { expect, it } from 'vitest';
import { nestsDeeperThan } from '../../src/platform/json.js';
import { redactor } from '../../src/runs/secrets.js';
import { inJson, inUrl } from '../../src/templates/escapes.js';
import { momentOf } from '../../src/templates/moment.js';
import { parsePath, readPath } from '../../src/templates/path.js';
import { render } from '../../src/templates/template.js';

const seeded = { seed: 20_261_221, numRuns: 300 };
const awkward = fc.string({ unit: fc.constantFrom(...'ab{}.[]*"\\ \n/?#&%é🎉', '{{ x }}') });
const read = (scope: unknown, text: string) => readPath(scope, parsePath(text)!);

it('reads names, indexes, quoted keys and lists', () => {
  const scope = { a: { 'x-y': [{ n: 1 }, {}], 'with space': true } };
  expect(read(scope, 'a.x-y[0].n')).toBe(1);
  expect(read(scope, 'a.x-y.0.n')).toBe(1);
  expect(read(scope, 'a.x-y[*].n')).toEqual([1, null]);
  expect(read(scope, 'a["with space"]')).toBe(true);
});

it.for(['a.constructor', 'a.__proto__', 'list.length', 'list[9]', 'text[0]'])(
  'finds nothing at %s',
  (path) => {
    expect(read({ a: {}, list: [1], text: 'abc' }, path)).toBeUndefined();
  },
);

it.for(['', 'a..b', 'a[', 'a b', '"a"', 'a[-1]', '#each x'])(
  'does not take %j for a path',
  (text) => {
    expect(parsePath(text)).toBeUndefined();
  },
);

it('finds any value by the path that leads to it', () => {
  const key = fc.string().filter((text) => !text.includes('"'));
  const property = fc.property(fc.array(key, { maxLength: 6 }), fc.jsonValue(), (keys, value) => {
    const root = keys.reduceRight((inner, name) => ({ [name]: inner }), value);
    expect(read({ root }, `root${keys.map((name) => `["${name}"]`).join('')}`)).toBe(value);
  });
  fc.assert(property, seeded);
});

it('expands once, and keeps any value text in JSON and in a URL', () => {
  const property = fc.property(awkward, (value) => {
    const fill = (template: string, escape?) => render(template, () => value, { escape }) as string;
    expect(fill('<{{ x }}|{{x}}>')).toBe(`<${value}|${value}>`);
    expect(JSON.parse(fill('{"a\\"": "{{ x }}", "b": {{ x }}}', inJson))).toEqual({
      'a"': value,
      b: value,
    });
    const url = new URL(fill('http://host/p-{{ x }}?q={{ x }}', inUrl));
    expect([decodeURIComponent(url.pathname), ...url.searchParams]).toEqual([
      `/p-${value}`,
      ['q', value],
    ]);
  });
  fc.assert(property, seeded);
});

it('measures the nesting of any JSON', () => {
  const depth = (value): number =>
    typeof value === 'object' && value !== null
      ? 1 + Math.max(0, ...Object.values(value).map(depth))
      : 0;
  const property = fc.property(fc.jsonValue(), fc.nat(4), (value, limit) => {
    expect(nestsDeeperThan(JSON.stringify(value), limit)).toBe(depth(value) > limit);
  });
  fc.assert(property, seeded);
});

it('masks a secret however it is echoed', () => {
  const property = fc.property(awkward, (tail) => {
    const secret = `SECRET${tail}`;
    const echoes = [
      secret,
      encodeURIComponent(secret),
      JSON.stringify(secret),
      Buffer.from(secret).toString('base64'),
    ];
    expect(JSON.stringify(redactor([secret])({ [secret]: echoes }))).not.toMatch(/SECRET|U0VDUkVU/);
  });
  fc.assert(property, seeded);
});

it("gives a due time's date and time in the routine's zone", () => {
  expect(momentOf(new Date('2027-01-01T08:00:05Z'), 'America/Los_Angeles')).toMatchObject({
    date: '2027-01-01',
    time: '00:00:05',
  });
  expect(momentOf(new Date('2027-06-30T14:30:00Z'), 'Australia/Sydney')).toMatchObject({
    date: '2027-07-01',
    time: '00:30:00',
  });
});
