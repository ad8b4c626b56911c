import { createHash } from 'node:crypto';
import fc from 'fast-check';

/** Does not compress, so it overflows an index's row. */
const LONG = Array.from({ length: 50 }, (_, n) =>
  createHash('sha256').update(String(n)).digest('hex'),
).join('');

/** None is a URL or becomes one, so nothing made from them can reach another machine. */
export const ODD_TEXTS = [
  ...[' ', '\0', 'a\0b', '\ud800', 'a\r\nb: c', '🎉é', 'İ', '\u202e', LONG, '🎉'.repeat(60)],
  ...['__proto__', 'constructor', 'toString', 'a/../../b', '%', '%_\\', "'; --", '"', '(', '*'],
  ...['{{', '{{ secrets.NONE }}', '{{ __proto__.a }}', '${NONE}', '********', 'a:* & !|', '*a'],
  ...['0', '-1', '1.5', '1e400', 'NaN', 'null', 'true', '2147483648', '99999999999999999999'],
  ...['0000-01-01T00:00:00Z', '9999-12-31T23:59:59-23:59', '2031-02-30T00:00:00Z'],
  ...['0 0 31 2 *', '*/0 * * * *', '99999999999 days', '00000000-0000-0000-0000-000000000000'],
];

const ODD_NUMBERS = [0, -1, 0.5, 1e-9, 2 ** 31, 2 ** 53 - 1, -(2 ** 53), 1e308];
const TIMES = ['1970-01-01T00:00:00Z', '2031-03-30T02:30:00+01:00', '9999-12-31T23:59:59Z'];

export const oddText = fc.constantFrom(...ODD_TEXTS);

const oddValue: fc.Arbitrary<unknown> = fc.oneof(
  { arbitrary: oddText, weight: 3 },
  fc.constantFrom(...ODD_NUMBERS),
  fc.constantFrom<unknown>(null, true, '', [], {}, [null], [[]], { '': null }, { toString: 1 }),
  fc.tuple(oddText, oddText).map(([key, value]) => ({ [key]: value })),
);

/** Values that a JSON Schema allows, leaning to its edges. `words` are texts that mean something. */
export function allowedBy(schema: any, words: string[]): fc.Arbitrary<any> {
  const within = (inner: any) => allowedBy(inner ?? {}, words);
  if ('const' in schema) return fc.constant(schema.const);
  if (schema.enum) return fc.constantFrom(...schema.enum);
  const branches = schema.anyOf ?? schema.oneOf;
  if (branches) return fc.oneof(...branches.map(within));
  switch (schema.type) {
    case 'null':
      return fc.constant(null);
    case 'boolean':
      return fc.boolean();
    case 'integer':
    case 'number':
      return numberIn(schema);
    case 'string':
      return textIn(schema, words);
    case 'array':
      return fc.array(within(schema.items), { minLength: schema.minItems ?? 0, maxLength: 3 });
    case 'object': {
      const values = within(schema.additionalProperties || {});
      if (!schema.properties) {
        return fc.dictionary(textIn(schema.propertyNames ?? {}, []), values, { maxKeys: 2 });
      }
      const fields = Object.entries(schema.properties).map(([key, one]) => [key, within(one)]);
      return fc.record(Object.fromEntries(fields), { requiredKeys: schema.required ?? [] });
    }
    default:
      return oddValue;
  }
}

function numberIn({ type, minimum = -Infinity, maximum = Infinity }: any) {
  const fits = (n: number) =>
    n >= minimum && n <= maximum && (type === 'number' ? Number.isFinite(n) : Number.isInteger(n));
  return fc.constantFrom(...[minimum, maximum, 7, ...ODD_NUMBERS].filter(fits));
}

function textIn({ format, pattern, minLength = 0, maxLength = Infinity }: any, words: string[]) {
  if (format === 'date-time') return fc.constantFrom(...TIMES);
  const fits = (text: string) =>
    text.length >= minLength && text.length <= maxLength && new RegExp(pattern ?? '').test(text);
  const longest = LONG.slice(0, maxLength);
  const groups = [['', 'word', longest, ...ODD_TEXTS], words].map((texts) => texts.filter(fits));
  const choices = groups.filter((texts) => texts.length).map((texts) => fc.constantFrom(...texts));
  return choices.length > 0 ? fc.oneof(...choices) : oddText;
}

/** The value with one part of it, at any depth, replaced, removed or added. */
export function mangled(value: any): fc.Arbitrary<unknown> {
  const keys = typeof value === 'object' && value !== null ? Object.keys(value) : [];
  if (keys.length === 0) return oddValue;
  const put = (key: string, part: unknown) =>
    Array.isArray(value) ? Object.assign([...value], { [key]: part }) : { ...value, [key]: part };
  const key = fc.constantFrom(...keys);
  return fc.oneof(
    { weight: 7, arbitrary: key.chain((one) => mangled(value[one]).map((part) => put(one, part))) },
    key.map((one) => put(one, undefined)),
    fc.tuple(fc.constantFrom('extra', '__proto__', '\0'), oddValue).map((pair) => put(...pair)),
    oddValue,
  );
}

/** Bodies that are not what any route expects. */
export const garbage = fc.constantFrom<string | Uint8Array>(
  ...['', '{', '{"a":', 'null', '[]', '1e999', '{"a":1e999}', '"\\ud800"', '\0', 'a=%&b', '--x'],
  ...['---\nname: *a\n---\n', '---\n? [a]\n: &a [*a]\n---\nb', '['.repeat(500)],
  Uint8Array.of(0xff, 0xfe, 0x7b),
  Uint8Array.of(0xc3, 0x28),
);

/** Where a JSON Schema checks the members of a list or a record without capping their number. */
export function uncappedIn(schema: any, path: string): string[] {
  if (typeof schema !== 'object' || schema === null) return [];
  const members = schema.items ?? schema.additionalProperties ?? {};
  const isOpen = Object.keys(members).length > 0 && !(schema.maxItems ?? schema.maxProperties);
  const inner = Object.entries(schema).flatMap(([key, one]) => uncappedIn(one, `${path} ${key}`));
  return isOpen ? [path, ...inner] : inner;
}
