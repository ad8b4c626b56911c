import { invalid, messageOf } from '../platform/errors.js';
import { parseFieldPath, schemaHasField } from './field-path.js';
import { compileSchema } from './json-schema.js';
import { patternCompiler } from './pattern.js';
import type { OutputSchema } from './schema.js';

interface Issue {
  path: string;
  message: string;
}

/** Refuses a schema that could not be applied, or whose guards would silently guard nothing. */
export async function checkOutputSchema(output: OutputSchema): Promise<void> {
  const issues = [...(await schemaIssues(output)), ...(await guardIssues(output))];
  const [first] = issues;
  if (!first) return;
  const message = `The schema "${output.id}" is invalid at ${first.path}: ${first.message.replace(/\.$/, '')}.`;
  throw invalid('invalid_schema', message, { issues });
}

async function schemaIssues({ schema }: OutputSchema): Promise<Issue[]> {
  try {
    // A schema that refers to itself without end compiles, and fails only when it is used.
    (await compileSchema(schema))({});
    return [];
  } catch (error) {
    const message = error instanceof RangeError ? 'it refers to itself' : messageOf(error);
    return [{ path: 'schema', message }];
  }
}

async function guardIssues({ schema, field_guards }: OutputSchema): Promise<Issue[]> {
  const compile = await patternCompiler();
  return field_guards.flatMap((guard, at) => {
    const issues = guard.fields
      .filter((field) => !schemaHasField(schema, parseFieldPath(field)))
      .map((field) => ({
        path: `field_guards.${at}.fields`,
        message: `the schema has no field "${field}"`,
      }));
    try {
      if (guard.kind === 'Regex') compile(guard.pattern);
    } catch (error) {
      issues.push({ path: `field_guards.${at}.pattern`, message: messageOf(error) });
    }
    return issues;
  });
}
