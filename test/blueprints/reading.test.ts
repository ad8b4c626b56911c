import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { newBudget } from '../../src/blueprints/budget.js';
import { escapePlaceholders, fillIn } from '../../src/blueprints/parameters.js';
import { Problems } from '../../src/blueprints/problems.js';
import { readBlueprint } from '../../src/blueprints/read.js';
import { readYaml, toYaml } from '../../src/blueprints/yaml.js';
import type { Config } from '../../src/platform/config.js';

const config = { env: { RONDO_MAX_BLUEPRINT_RESOURCES: '5' } } as unknown as Config;
const SEEDED = { seed: 7, numRuns: 500 };

const read = (content: string, path = 'b.yaml', set = {}) =>
  readBlueprint(config, [{ path, content }], set);

function fieldsIn(content: string) {
  const problems = new Problems();
  const documents = readYaml({ path: 'b.yaml', content }, newBudget(config), problems);
  problems.throwIfAny();
  return documents.map(({ fields }) => fields);
}

const textOf = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units) });
const awkward = fc.oneof(
  fc.string({ unit: 'binary' }),
  textOf(' ', '\n', '\r', '\t', '#', ':', '-', '---', '<<', '"', 'a', '1', '\ufeff', '\u2028'),
);
const { value: anyJson } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    awkward,
    fc.jsonValue({ maxDepth: 1 }),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(awkward, tie('value'), { maxKeys: 3 }),
  ),
}));

describe('YAML', () => {
  it('gives back whatever an export writes', () => {
    fc.assert(
      fc.property(anyJson, (value) => {
        const fields = JSON.parse(JSON.stringify({ value }));
        expect(fieldsIn(`${toYaml(fields)}---\n${toYaml(fields)}`)).toEqual([fields, fields]);
      }),
      SEEDED,
    );
  });

  it('reads JSON as JSON does, however it is indented', () => {
    fc.assert(
      fc.property(anyJson, fc.constantFrom('', '\t', '  '), (value, indent) => {
        const json = JSON.stringify({ value }, null, indent);
        expect(fieldsIn(json)).toEqual([JSON.parse(json)]);
      }),
      SEEDED,
    );
  });

  it('reads lists, empty documents, merges, a byte-order mark and any line ends', () => {
    const text = '\ufeff---\n# none\n---\n- &a {x: 1}\n- <<: *a\n  y: |\n    one\n    two\n';
    for (const end of ['\n', '\r\n', '\r']) {
      expect(fieldsIn(text.replaceAll('\n', end))).toEqual([{ x: 1 }, { x: 1, y: 'one\ntwo\n' }]);
    }
  });

  it.each([
    ['a: 1\n---\nb: 1\n\tc: 2', /^b\.yaml:[34]: /],
    ['a: 1\nb: 2\na: 3', 'b.yaml:3: The key "a" is given twice.'],
    ['a: 1\nb: {{ date }}', 'b.yaml:2: Put a value that starts with {{ in quotes.'],
    ['a: 1\nchannel: 123456789012345678901', 'b.yaml:2: JSON cannot hold this number'],
    ['```yaml\na: 1\n```', 'b.yaml:1: Remove the Markdown fence.'],
    ['// note\n{"a": 1}', 'b.yaml:1: A comment starts with #.'],
    ['a:\u00a01\nb: 2', 'b.yaml:1: Replace the no-break space'],
    ['a: .inf', 'b.yaml:1: JSON cannot hold this number'],
    ['a: 1\nb: !include x', 'b.yaml:2: Unresolved tag'],
    ['a: &a [*a]', 'An alias holds itself.'],
    ['a: *nowhere', 'Unresolved alias'],
    ['just text', 'must be a mapping'],
    [`a: ${'['.repeat(200)}${']'.repeat(200)}`, 'RONDO_MAX_JSON_DEPTH'],
    [`a: ${'['.repeat(20_000)}`, /^b\.yaml:1: /],
  ])('refuses bad input %#', (content, reason) => {
    expect(() => fieldsIn(content)).toThrow(reason);
  });
});

describe('a blueprint', () => {
  const AGENT = 'name: a\nsystem_prompt: Help.\n';

  it('takes a kind from the document, the folder or the fields', async () => {
    const kindOf = async (content: string, path: string) =>
      (await read(content, path))[0]?.kind.name;
    expect(await kindOf('kind: hook\nname: h', 'tasks/h.yaml')).toBe('Hook');
    expect(await kindOf('name: h', 'x\\hooks\\h.yml')).toBe('Hook');
    expect(await kindOf('name: h', 'hooks/shop/h.json')).toBe('Hook');
    expect(await kindOf(AGENT, 'hooks/shop/a.yaml')).toBe('Agent');
    await expect(read('name: h')).rejects.toThrow('Say what this is');
    await expect(read('name: h\nkind: Job')).rejects.toThrow('b.yaml:2: kind must be one of');
  });

  it('names the line of a field, in either spelling', async () => {
    await expect(read(`${AGENT}model:\n  name: m\n  maxTokens: many`)).rejects.toThrow(
      'b.yaml:5: model.max_tokens',
    );
    await expect(read(`${AGENT}---\n${AGENT}colour: red`)).rejects.toThrow(
      'b.yaml:6: Unknown field: colour.',
    );
    await expect(read(`${AGENT}---\n${AGENT}`)).rejects.toThrow(
      'b.yaml:4: Agent "a" is also at b.yaml:1.',
    );
  });

  it.each([
    'kind: Hook\nname: h\nsecret: hunter2',
    'task: t\nname: r\nwebhook_secret: hunter2',
    'task: t\nname: r\nsecret_params: { A: hunter2 }',
    'task: t\nname: r\ntrigger: { type: webhook, path: p, secret: hunter2 }',
  ])('refuses a secret that is written out, without repeating it %#', async (content) => {
    const error = await read(content).catch((thrown) => thrown);
    expect(error.extra.problems).toMatchObject([{ line: 3, code: 'secret_in_blueprint' }]);
    expect(JSON.stringify([error.message, error.extra])).not.toContain('hunter2');
  });

  it('checks parameters', async () => {
    const header = 'kind: Blueprint\nparameters:\n  who:\n  count: { default: 1 }\n---\n';
    await expect(read(header)).rejects.toThrow('b.yaml:3: The parameter "who" has no default');
    await expect(read(header, 'b.yaml', { who: 'x', count: 'x' })).rejects.toThrow(
      'must be of type number',
    );
    await expect(read(header, 'b.yaml', { who: 'x', how: 'x' })).rejects.toThrow(
      'no parameter "how"',
    );
    await expect(read(`${AGENT}icon: \${{ params.icon }}`)).rejects.toThrow(
      'b.yaml:3: params.icon is not',
    );
  });

  it('has a limit on its size', async () => {
    await expect(read(`${AGENT}---\n`.repeat(6))).rejects.toThrow('RONDO_MAX_BLUEPRINT_RESOURCES');
  });

  it('keeps text that only looks like a placeholder through an export', () => {
    fc.assert(
      fc.property(textOf('$', '{{ params.a }}', '{{', ' '), (text) => {
        expect(fillIn(escapePlaceholders(text), new Map([['a', 'value']]))).toBe(text);
      }),
      SEEDED,
    );
  });
});
