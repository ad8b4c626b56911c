import { z } from 'zod';
import { invalid } from '../platform/errors.js';
import { isJsonObject, type JsonObject } from '../platform/json.js';
import { asText } from '../platform/text.js';
import { parseInput, recordOf } from '../platform/validation.js';
import { invalidAt, type FieldPath, type Place, type Problems } from './problems.js';
import type { Written } from './yaml.js';

const TYPES = ['string', 'number', 'boolean', 'array', 'object'] as const;

/** `${{ params.name }}`. Each pair of dollar signs before the braces stands for one. */
const PLACEHOLDER = /(?<!\$)(\$+)(\{\{ *params\.([\w-]+) *\}\})/g;
const ONLY_PLACEHOLDER = /^\$\{\{ *params\.([\w-]+) *\}\}$/;

const declarationSchema = z.strictObject({
  description: z.string().max(2000).optional(),
  type: z.enum(TYPES).optional(),
  default: z.unknown().optional(),
});

const headerSchema = z.strictObject({
  kind: z.string(),
  description: z.string().optional(),
  parameters: recordOf(z.string().regex(/^[\w-]+$/), declarationSchema.nullable()).default({}),
});

export const parameterSchema = declarationSchema.extend({ name: z.string(), type: z.enum(TYPES) });

export type Parameter = z.output<typeof parameterSchema>;
export type Declared = Map<string, Parameter & { place: Place }>;

/** The parameters of the `kind: Blueprint` documents. */
export function declaredIn(headers: Written[], problems: Problems): Declared {
  const declared: Declared = new Map();
  for (const place of headers) {
    problems.attempt(place, () => {
      for (const [name, given] of Object.entries(
        parseInput(headerSchema, place.fields).parameters,
      )) {
        if (declared.has(name)) throw refusal(name, 'is declared twice');
        const type = given?.type ?? typeOf(given?.default ?? '');
        declared.set(name, { name, ...given, type, place });
        if (given?.default != null && typeOf(given.default) !== type) {
          throw refusal(name, `has a default that is not of type ${type}`);
        }
      }
    });
  }
  return declared;
}

export function valuesFor(
  declared: Declared,
  set: JsonObject,
  problems: Problems,
): Map<string, unknown> {
  for (const name of Object.keys(set).filter((one) => !declared.has(one))) {
    const known = [...declared.keys()].join(', ') || 'none';
    const message = `The blueprint has no parameter "${name}"; it has ${known}.`;
    problems.add(null, invalid('unknown_parameter', message));
  }
  const values = [...declared.values()].flatMap((parameter) =>
    problems.attempt(parameter.place, () => [parameter.name, valueOf(parameter, set)] as const),
  );
  return new Map(values);
}

/** A command line gives only text, so text is read as JSON for a parameter of another type. */
function valueOf({ name, type, default: fallback }: Parameter, set: JsonObject): unknown {
  if (!Object.hasOwn(set, name)) {
    if (fallback !== undefined) return fallback;
    throw refusal(name, `has no default; give it, as with --set ${name}=<value>`);
  }
  const given = set[name];
  const value = typeof given === 'string' && type !== 'string' ? jsonOrNothing(given) : given;
  if (value != null && typeOf(value) === type) return value;
  throw refusal(name, `must be of type ${type}`);
}

/** Fills values in after parsing, so that none can change the shape of the document. */
export function fillIn(
  value: unknown,
  values: Map<string, unknown>,
  path: FieldPath = [],
): unknown {
  if (Array.isArray(value)) return value.map((item, at) => fillIn(item, values, [...path, at]));
  if (isJsonObject(value)) {
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, fillIn(item, values, [...path, key])]),
    );
  }
  if (typeof value !== 'string') return value;
  const lookUp = (name: string): unknown => {
    if (values.has(name)) return values.get(name);
    const message = `params.${name} is not among the parameters of a "kind: Blueprint" document.`;
    throw invalidAt(path, 'unknown_parameter', message);
  };
  const only = ONLY_PLACEHOLDER.exec(value)?.[1];
  if (only !== undefined) return lookUp(only);
  return value.replace(PLACEHOLDER, (_, dollars: string, braces: string, name: string) => {
    const rest = dollars.length % 2 === 1 ? asText(lookUp(name)) : braces;
    return '$'.repeat(Math.floor(dollars.length / 2)) + rest;
  });
}

/** How much text `fillIn` would add. */
export function filledInChars(value: unknown, values: Map<string, unknown>): number {
  const lengths = new Map([...values].map(([name, one]) => [name, asText(one).length]));
  let chars = 0;
  for (const match of JSON.stringify(value).matchAll(PLACEHOLDER)) {
    chars += lengths.get(match[3] ?? '') ?? 0;
  }
  return chars;
}

/** Text that `fillIn` gives back as it was. */
export function escapePlaceholders(text: string): string {
  return text.replace(PLACEHOLDER, '$1$1$2');
}

export function hasPlaceholder(value: unknown): boolean {
  return JSON.stringify(value).search(PLACEHOLDER) !== -1;
}

function typeOf(value: unknown): Parameter['type'] {
  return Array.isArray(value) ? 'array' : (typeof value as Parameter['type']);
}

function jsonOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function refusal(name: string, reason: string): Error {
  return invalidAt(['parameters', name], 'invalid_parameter', `The parameter "${name}" ${reason}.`);
}
