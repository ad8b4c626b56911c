import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { parseSkillFile } from '../../src/skills/skill-file.js';

const file =
  '---\nname: deploy\ndescription: >\n  Déploy it\nlicense: MIT\n---\n\n# Steps\n---\n1. Go\n';
const parse = (text: string) => parseSkillFile(Buffer.from(text));

describe('a SKILL.md file', () => {
  it.each([
    ['UTF-8', Buffer.from(file)],
    ['UTF-8 with a mark and CRLF', Buffer.from(`\ufeff${file.replaceAll('\n', '\r\n')}`)],
    ['UTF-16LE with a mark', Buffer.from(`\ufeff${file}`, 'utf16le')],
    ['UTF-16BE with none', Buffer.from(file, 'utf16le').swap16()],
  ])('is read from %s', async (_, bytes) => {
    expect(await parseSkillFile(bytes)).toEqual({
      name: 'deploy',
      description: 'Déploy it',
      content: '# Steps\n---\n1. Go\n',
    });
  });

  it.each([
    ['# Steps', /must start with YAML front matter/],
    ['---\nname: a\n', /must start with YAML front matter/],
    ['---\n---\nx', /must have name and description/],
    ['---\nname: a\n---\nx', /description is required/],
    ['---\nname: My Skill\ndescription: d\n---\nx', /name must be a lowercase slug/],
    ['---\nname: a\ndescription: d\n---\n', /content must not be empty/],
    ['---\nname: a\ndescription: use: now\n---\nx', /not valid YAML.*line 3/],
  ])('is refused with the cause: %j', async (text, message) => {
    await expect(parse(text)).rejects.toThrow(message);
  });

  it('gives back any description and content', async () => {
    const text = fc.string({ unit: 'grapheme' }).map((middle) => `a${middle}z`);
    await fc.assert(
      fc.asyncProperty(text, text, async (description, content) => {
        const front = stringify({ name: '2024', description });
        expect(await parse(`---\n${front}---\n${content}`)).toEqual({
          name: '2024',
          description,
          content,
        });
      }),
      { seed: 12 },
    );
  });
});
