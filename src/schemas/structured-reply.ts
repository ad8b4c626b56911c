import { parseJsonReply } from '../models/json-reply.js';
import { declaredKeys } from './field-path.js';
import { compileSchema } from './json-schema.js';
import type { OutputSchema } from './schema.js';

const LIST_INDEX = /^\d{1,3}$/;

export type ReplyFit =
  { fits: true; value: unknown; schemas: OutputSchema[] } | { fits: false; problems: string[] };

/** The part of a system prompt that asks for the shape. Guards stay unknown to the model. */
export function describeSchemas(schemas: readonly OutputSchema[]): string {
  const which = schemas.length === 1 ? 'this JSON Schema' : 'the best suited of these JSON Schemas';
  return [
    `Your final reply must be JSON alone, with no other text, that fits ${which}.`,
    ...schemas.map(({ id, description, schema }) => {
      const heading = description ? `${id} (${description})` : id;
      return `${heading}:\n${JSON.stringify(schema)}`;
    }),
  ].join('\n\n');
}

/** Gives every schema that the reply fits, so that a loose one cannot dodge another's guards. */
export async function fitReply(
  schemas: readonly OutputSchema[],
  text: string,
  { guarded = false } = {},
): Promise<ReplyFit> {
  const parsed = parseJsonReply(text);
  if (!parsed) return { fits: false, problems: ['the reply is not JSON'] };
  // Problems go into the transcript and the run's error before any guard has seen the reply.
  const declared = declaredKeys(schemas);
  const showKey = (key: string): string =>
    !guarded || declared.has(key) || LIST_INDEX.test(key) ? key : '*';
  const fitting: OutputSchema[] = [];
  const problems: string[] = [];
  for (const output of schemas) {
    const found = (await compileSchema(output.schema))(parsed.value, showKey);
    if (found.length === 0) fitting.push(output);
    problems.push(...found.map((problem) => `${output.id}: ${problem}`));
  }
  if (fitting.length === 0) return { fits: false, problems };
  return { fits: true, value: parsed.value, schemas: fitting };
}
