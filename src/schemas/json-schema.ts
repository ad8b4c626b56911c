import type { ErrorObject, Options } from 'ajv';
import { runInNewContext } from 'node:vm';
import type { JsonSchema } from '../models/call-model.js';
import { invalid } from '../platform/errors.js';
import { patternCompiler } from './pattern.js';

type ShowKey = (key: string) => string;

/** What is wrong with a value; empty when it fits. Of the value, a problem quotes only keys. */
export type Validate = (value: unknown, showKey?: ShowKey) => string[];

const MAX_PROBLEMS = 20;
const DEADLINE_MS = 3000;

/** Compiles draft 2020-12, or draft 7 when `$schema` says so. Throws when the schema is invalid. */
export async function compileSchema(schema: JsonSchema): Promise<Validate> {
  const { $schema, $async, ...body } = schema;
  const Ajv = /draft-0[467]/.test(JSON.stringify($schema ?? ''))
    ? (await import('ajv')).Ajv
    : (await import('ajv/dist/2020.js')).Ajv2020;
  // An instance remembers every schema and `$id` it has seen, so collections never share one.
  const ajv = new Ajv(await ajvOptions());
  (await import('ajv-formats')).default.default(ajv);
  const validate = withinDeadline(() => ajv.compile(body));
  return (value, showKey = (key) => key) =>
    withinDeadline(() => validate(value))
      ? []
      : (validate.errors ?? []).slice(0, MAX_PROBLEMS).map((error) => describe(error, showKey));
}

/** A small schema can branch without end through `$ref`, and only V8 can stop a busy function. */
function withinDeadline<T>(work: () => T): T {
  try {
    return runInNewContext('work()', { work }, { timeout: DEADLINE_MS }) as T;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    throw invalid('schema_too_slow', `The schema takes over ${DEADLINE_MS} ms to apply.`);
  }
}

async function ajvOptions(): Promise<Options> {
  const compile = await patternCompiler();
  const regExp = (source: string): { test(text: string): boolean; toString(): string } => {
    const pattern = compile(source);
    // Ajv tells patterns apart by `toString`.
    return { test: (text) => pattern.matcher(text).find(), toString: () => source };
  };
  return {
    allErrors: true,
    strict: false,
    logger: false,
    ownProperties: true,
    code: { regExp: Object.assign(regExp, { code: 're2js' }) },
  };
}

function describe(
  { instancePath, message = 'is invalid', params }: ErrorObject,
  showKey: ShowKey,
): string {
  const extra = params.additionalProperty as string | undefined;
  const detail: unknown = params.allowedValues ?? (extra && showKey(extra));
  const path = instancePath.replace(/[^/]+/g, showKey);
  const suffix = detail === undefined ? '' : ` (${JSON.stringify(detail)})`;
  return `${path || 'the reply'} ${message}${suffix}`;
}
