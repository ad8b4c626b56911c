import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkOutputSchema } from '../../src/schemas/check-schema.js';
import { applyGuards } from '../../src/schemas/field-guards.js';
import { outputSchemaSchema } from '../../src/schemas/schema.js';
import { fitReply } from '../../src/schemas/structured-reply.js';

const text = { type: 'string' };
const report = {
  type: 'object',
  properties: { summary: text, people: { type: 'array', items: { $ref: '#/$defs/person' } } },
  required: ['summary'],
  $defs: { person: { type: 'object', properties: { note: text } } },
};
const output = (schema: object, field_guards: object[] = [], id = 'report') =>
  outputSchemaSchema.parse({ id, schema, field_guards });
const regex = (pattern: string, fields = ['summary'], on_match = 'redact') => ({
  kind: 'Regex',
  pattern,
  fields,
  on_match,
});
const guard = (guards: object[], reply: object) =>
  applyGuards([output(report, guards)], reply, async (_, text) => text.includes('Ada'));

describe('saving', () => {
  it.each(['summary', 'people', 'people[*].note', 'people[].note', 'people.0.note', '*'])(
    'accepts a guard on %s',
    (field) =>
      expect(checkOutputSchema(output(report, [regex('x', [field])]))).resolves.toBeUndefined(),
  );

  it.each([
    [output({ type: 'strnig' }), 'at schema'],
    [output({ $ref: '#' }), 'refers to itself'],
    [output({ $ref: '#/$defs/nothing' }), 'nothing'],
    [output({ type: 'string', pattern: '(?=a)' }), 'at schema'],
    [output(report, [regex('x', ['sumary'])]), 'no field "sumary"'],
    [output(report, [regex('x', ['people[*].name'])]), 'no field "people[*].name"'],
    [output(report, [regex('x', ['constructor'])]), 'no field "constructor"'],
    [output(report, [regex('(')]), 'field_guards.0.pattern'],
  ])('refuses case %#, naming the cause', (schema, cause) =>
    expect(checkOutputSchema(schema)).rejects.toThrow(cause),
  );
});

it('refuses a schema that branches without end, rather than hang', async () => {
  const level = (n: number) => ({ $ref: `#/$defs/${n}` });
  const levels = Array.from({ length: 50 }, (_, n) => ({ allOf: [level(n + 1), level(n + 1)] }));
  const schema = { ...level(0), $defs: { ...levels, 50: { type: 'object' } } };
  await expect(checkOutputSchema(output(schema))).rejects.toThrow('ms to apply');
});

describe('a reply', () => {
  it('is told what is wrong with it', async () => {
    expect(await fitReply([output(report)], '{"people": 1}')).toEqual({
      fits: false,
      problems: [
        "report: the reply must have required property 'summary'",
        'report: /people must be array',
      ],
    });
  });

  it('is checked against each pattern, even one that would make a backtracking engine hang', async () => {
    const properties = { a: { ...text, pattern: '^(a+)+$' }, b: { ...text, pattern: '^b$' } };
    const reply = JSON.stringify({ a: `${'a'.repeat(5000)}!`, b: 'b' });
    expect(await fitReply([output({ properties })], reply)).toMatchObject({
      problems: [expect.stringContaining('/a must match pattern')],
    });
  });

  it('has no key of its own quoted before the guards have seen it', async () => {
    const properties = { map: { additionalProperties: text } };
    const schemas = [output({ properties, additionalProperties: false })];
    const reply = '{"ACCT-1": 1, "map": {"ACCT-2": 2}}';
    expect(JSON.stringify(await fitReply(schemas, reply))).toMatch(/ACCT-1.*ACCT-2/);
    expect(await fitReply(schemas, reply, { guarded: true })).toMatchObject({
      problems: [
        'report: the reply must NOT have additional properties ("*")',
        'report: /map/* must be string',
      ],
    });
  });

  it('picks among several schemas', async () => {
    const schemas = [output(report), output({ required: ['refusal'] }, [], 'refusal')];
    expect(await fitReply(schemas, '{"refusal": "no"}')).toMatchObject({
      schemas: [{ id: 'refusal' }],
    });
  });
});

describe('guards', () => {
  it('redact what a pattern matches, on nested paths only where they point', async () => {
    const reply = { summary: '12', people: [{ note: 'none' }, { note: 'pin 1234 or 99' }] };
    expect(await guard([regex('\\d+', ['people[*].note'])], reply)).toEqual({
      output: {
        summary: '12',
        people: [{ note: 'none' }, { note: 'pin [REDACTED] or [REDACTED]' }],
      },
      violations: [{ schema: 'report', kind: 'Regex', field: 'people[1].note', action: 'redact' }],
      hidden: ['1234', '99'],
    });
  });

  it('redact keys that the model chose, and never quote them', async () => {
    const people = [{ note: 'none', 'ada@x.io': 'or ada@y.io', 'bob@x.io': 2, age: 3 }];
    const { output, violations } = await guard([regex('\\w+@\\S+|note', ['people'])], { people });
    expect(output).toEqual({
      people: [{ note: 'none', '[REDACTED] 2': 'or [REDACTED]', '[REDACTED] 3': 2, age: 3 }],
    });
    expect(violations.map(({ field }) => field)).toEqual(Array(3).fill('people[0].*'));
  });

  it('redact the whole field for a marker or a judge, and leave it for a warning', async () => {
    const { output, violations } = await guard(
      [
        { kind: 'ContainsString', value: 'SECRET', fields: ['summary'], on_match: 'redact' },
        { kind: 'LLMJudge', prompt: 'A name?', fields: ['people'], on_match: 'redact' },
        regex('fine', ['people'], 'warn'),
      ],
      { summary: 'SECRET: a merger', people: [{ note: 'Ada' }, { note: 'fine' }] },
    );
    expect(output).toEqual({
      summary: '[REDACTED]',
      people: [{ note: '[REDACTED]' }, { note: 'fine' }],
    });
    expect(violations.map(({ action }) => action)).toEqual(['redact', 'redact', 'warn']);
  });

  it('leave no match of any pattern behind, however they overlap', async () => {
    const word = fc.string({ unit: fc.constantFrom('a', 'b', '😀'), minLength: 1, maxLength: 3 });
    await fc.assert(
      fc.asyncProperty(fc.array(word), word, word, async (words, one, other) => {
        const { output } = await guard([regex(one), regex(other)], { summary: words.join('') });
        expect((output as any).summary).not.toMatch(new RegExp(`${one}|${other}`));
      }),
      { seed: 7 },
    );
  });
});
