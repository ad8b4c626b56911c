import { z } from 'zod';
import { invalid, type RondoError } from './errors.js';
import { isJsonObject } from './json.js';
import { truncate } from './text.js';

const MAX_ISSUES = 20;

/** zod keeps an issue for each bad member, so every list and record that it checks has a cap. */
export const MAX_MEMBERS = 20_000;

/** `z.record` with a cap, checked before any member is. */
export function recordOf<V extends z.ZodType>(
  key: z.ZodString,
  value: V,
  max = MAX_MEMBERS,
): z.ZodType<Record<string, z.output<V>>> {
  const count = (input: unknown, context: z.RefinementCtx): unknown => {
    if (isJsonObject(input) && Object.keys(input).length > max) {
      context.addIssue(`must have at most ${max} entries`);
    }
    return input;
  };
  return z.preprocess(count, z.record(key, value).meta({ maxProperties: max }));
}

export const slug = z
  .string()
  .regex(
    /^[A-Za-z0-9][\w-]{0,63}$/,
    'must be a slug: 1 to 64 letters, digits, hyphens or underscores, starting with a letter or digit',
  );

export const jsonObject = z.record(z.string(), z.unknown(), { error: 'must be a JSON object' });

export const secretName = z
  .string()
  .regex(/^[A-Za-z_][\w-]{0,127}$/, 'must be a name of letters, digits, hyphens and underscores');

export const secretRecord = recordOf(secretName, z.string());

/** An ISO 8601 time with its zone, as a Date. */
export const timestamp = z.iso
  .datetime({ offset: true, error: 'must be an ISO 8601 time such as 2030-01-31T09:00:00Z' })
  .transform((text) => new Date(text))
  .refine((time) => time.getUTCFullYear() >= 1970 && time.getUTCFullYear() <= 9999, {
    error: 'must be between the years 1970 and 9999',
  });

/** A whole number in a query string. */
export function queryInteger(min: number, max: number): z.ZodCoercedNumber {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.coerce.number({ error }).int({ error }).min(min, { error }).max(max, { error });
}

/** The `limit` of a list. */
export function pageLimit(fallback: number, max = 500): z.ZodDefault<z.ZodCoercedNumber> {
  return queryInteger(1, max).default(fallback);
}

/** Drops server-managed fields before `schema`, so that what a GET gave can be sent back. */
export function ignoring<S extends z.ZodType>(fields: string[], schema: S): z.ZodType<z.output<S>> {
  const drop = (value: unknown): unknown =>
    isJsonObject(value)
      ? Object.fromEntries(Object.entries(value).filter(([key]) => !fields.includes(key)))
      : value;
  return z.preprocess(drop, schema);
}

/** Parses, or throws an `invalid` error that names the first cause and lists the others. */
export function parseInput<S extends z.ZodType>(schema: S, value: unknown): z.output<S> {
  const result = schema.safeParse(value, { error: wordIssue });
  if (result.success) return result.data;
  throw invalidInput(result.error.issues.flatMap(innermost));
}

function wordIssue(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code !== 'invalid_type') return undefined;
  if (issue.input === undefined) return 'is required';
  const given = Array.isArray(issue.input) ? 'array' : typeof issue.input;
  const expected = issue.expected === 'int' ? 'integer' : issue.expected;
  return `must be of type ${expected}, not ${issue.input === null ? 'null' : given}`;
}

/** Of a union, the one branch that got past the value's type says the most. */
function innermost(issue: z.core.$ZodIssue): z.core.$ZodIssue[] {
  const within = (inner: z.core.$ZodIssue): z.core.$ZodIssue[] =>
    innermost({ ...inner, path: [...issue.path, ...inner.path] });
  if (issue.code === 'invalid_key') return issue.issues.flatMap(within);
  if (issue.code !== 'invalid_union') return [issue];
  const near = issue.errors.filter((branch) =>
    branch.every((inner) => inner.code !== 'invalid_type' || inner.path.length > 0),
  );
  const [closest] = near.sort((a, b) => a.length - b.length);
  return closest ? closest.flatMap(within) : [issue];
}

function invalidInput(found: z.core.$ZodIssue[]): RondoError {
  const pathOf = (parts: PropertyKey[]): string => truncate(parts.map(String).join('.'), 200);
  const unknownKeys = found
    .flatMap((issue) =>
      issue.code === 'unrecognized_keys' ? issue.keys.map((key) => [...issue.path, key]) : [],
    )
    .slice(0, MAX_ISSUES)
    .map(pathOf);
  if (unknownKeys.length > 0) {
    const message = `Unknown ${unknownKeys.length > 1 ? 'fields' : 'field'}: ${unknownKeys.join(', ')}.`;
    return invalid('unknown_keys', message, { unknown_keys: unknownKeys });
  }
  const issues = found
    .slice(0, MAX_ISSUES)
    .map((issue) => ({ path: pathOf(issue.path), message: truncate(issue.message, 500) }));
  const { path, message } = issues[0] ?? { path: '', message: 'is invalid' };
  const continuesName = /^(is|must) /.test(message);
  const sentence = continuesName
    ? `${path || 'The input'} ${message}`
    : [path, message].filter(Boolean).join(': ');
  return invalid('invalid_input', `${sentence.replace(/\.$/, '')}.`, { issues });
}

/** The query of a list that is paged by offset. */
export const offsetPage = z.strictObject({
  skip: queryInteger(0, 1_000_000_000).default(0),
  limit: pageLimit(100),
});
