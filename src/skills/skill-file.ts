import { invalid, messageOf } from '../platform/errors.js';
import { isJsonObject } from '../platform/json.js';
import { decodeText } from '../platform/text.js';
import { parseInput } from '../platform/validation.js';
import { newSkillSchema, type NewSkill } from './schema.js';

const MAX_FRONT_MATTER_CHARS = 20_000;

/** Reads a SKILL.md: YAML front matter with `name` and `description`, then the instructions. */
export async function parseSkillFile(bytes: Uint8Array): Promise<NewSkill> {
  const lines = decodeText(bytes, 'The file')
    .trimStart()
    .split(/\r\n?|\n/);
  const isFence = (line: string): boolean => line.trimEnd() === '---';
  const end = lines.findIndex((line, index) => index > 0 && isFence(line));
  if (!isFence(lines[0] ?? '') || end === -1) {
    throw refusal('must start with YAML front matter between two lines of ---');
  }
  // With its opening fence, so that an error's line is the file's.
  const fields = await parseFrontMatter(lines.slice(0, end).join('\n'));
  if (!isJsonObject(fields)) throw refusal('must have name and description in its front matter');
  const content = lines
    .slice(end + 1)
    .join('\n')
    .replace(/^\n+/, '');
  return parseInput(newSkillSchema, {
    name: fields.name,
    description: fields.description,
    content,
  });
}

async function parseFrontMatter(text: string): Promise<unknown> {
  if (text.length > MAX_FRONT_MATTER_CHARS) {
    throw refusal(`has more than ${MAX_FRONT_MATTER_CHARS} characters of front matter`);
  }
  const { parse } = await import('yaml');
  try {
    // Every value is text, so `name: 2024` is a name and not a number.
    return parse(text, { schema: 'failsafe', logLevel: 'error' });
  } catch (error) {
    const [reason = ''] = messageOf(error).split('\n');
    throw refusal(`has front matter that is not valid YAML: ${reason.replace(/[:.]$/, '')}`);
  }
}

function refusal(reason: string): Error {
  return invalid('invalid_skill_file', `The file ${reason}.`);
}
