import fc from 'fast-check';
import { expect, it } from 'vitest';
import { splitMessage } from '../../src/discord/split.js';

const FAMILY = '👨‍👩‍👧';
const textOf = (...pieces: string[]) =>
  fc
    .array(fc.constantFrom('a', 'word', ' ', '\n', '\n\n', '😀', FAMILY, ...pieces), {
      maxLength: 300,
      size: 'max',
    })
    .map((parts) => parts.join(''));
const check = (property: fc.IProperty<[string]>) => fc.assert(property, { seed: 8, numRuns: 200 });

it('leaves a message that fits as it is, and sends nothing for a blank one', () => {
  expect(splitMessage('x'.repeat(2000))).toEqual(['x'.repeat(2000)]);
  expect(splitMessage('x'.repeat(2001))).toHaveLength(2);
  expect(splitMessage(' \n')).toEqual([]);
});

it('cuts at a paragraph before a word', () => {
  const [first, second] = ['a '.repeat(600), 'b '.repeat(600)];
  expect(splitMessage(`${first}\n\n${second}`)).toEqual([`${first}\n\n`, second]);
});

it('closes a code block that it cuts, and opens it again', () => {
  const parts = splitMessage(`\`\`\`ts\n${'const x = 1;\n'.repeat(400)}\`\`\``);
  expect(parts).toHaveLength(3);
  for (const part of parts) expect(part).toMatch(/^```ts\n(const x = 1;\n)+```$/);
});

it('gives parts that Discord accepts, whatever the text', () => {
  check(
    fc.property(textOf('```', '```js\n', '`', '\u0301'.repeat(90)), (text) => {
      for (const part of splitMessage(text, 80)) {
        expect(part.length).toBeLessThanOrEqual(80);
        expect(part).toMatch(/\S/);
        expect(part).not.toMatch(/\p{Surrogate}/u);
      }
    }),
  );
});

it('loses nothing but blank parts, and keeps an emoji whole', () => {
  check(
    fc.property(textOf(), (text) => {
      const parts = splitMessage(text, 80);
      expect(parts.join('').replace(/\s/g, '')).toBe(text.replace(/\s/g, ''));
      expect(parts.join('|').split(FAMILY)).toHaveLength(text.split(FAMILY).length);
    }),
  );
});
