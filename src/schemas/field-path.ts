import type { JsonSchema } from '../models/call-model.js';
import { isJsonObject } from '../platform/json.js';
import type { OutputSchema } from './schema.js';

const ANY = '*';

/** `a.items[*].name`, `a.items[].name` and `a.items.*.name` all give `a`, `items`, `*`, `name`. */
export function parseFieldPath(path: string): string[] {
  return path
    .replaceAll('[]', '[*]')
    .split(/[.[\]]/)
    .filter((segment) => segment !== '');
}

/** A string, number or boolean in a reply, or a key that the model chose, and the way to it. */
export interface Leaf {
  segments: string[];
  /** As a violation shows it: `items[2].name`. A key that the model chose is shown as `*`. */
  field: string;
  text: string;
}

/** The keys that the schemas or their guards name. Any other key is the model's own text. */
export function declaredKeys(schemas: readonly OutputSchema[]): Set<string> {
  const paths = schemas.flatMap(({ field_guards }) => field_guards.flatMap(({ fields }) => fields));
  const within = (node: unknown): string[] => {
    if (Array.isArray(node)) return node.flatMap(within);
    if (!isJsonObject(node)) return [];
    const own = isJsonObject(node.properties) ? Object.keys(node.properties) : [];
    return [...own, ...Object.values(node).flatMap(within)];
  };
  return new Set([
    ...paths.flatMap(parseFieldPath),
    ...within(schemas.map(({ schema }) => schema)),
  ]);
}

/** Copies a value, with each leaf for which `replace` gives a text replaced by that text. */
export function mapLeaves(
  root: unknown,
  declared: ReadonlySet<string>,
  replace: (leaf: Leaf) => string | undefined,
): unknown {
  function copy(value: unknown, segments: string[], field: string): unknown {
    if (Array.isArray(value)) {
      return value.map((item, at) => copy(item, [...segments, `${at}`], `${field}[${at}]`));
    }
    if (isJsonObject(value)) {
      const entries = Object.entries(value).map(([key, child], at) => {
        const shown = declared.has(key) ? key : ANY;
        const place = { segments: [...segments, key], field: field ? `${field}.${shown}` : shown };
        const replaced = declared.has(key) ? undefined : replace({ ...place, text: key });
        // Numbered, or two replaced keys would become one.
        const name = replaced === undefined ? key : `${replaced} ${at + 1}`;
        return [name, copy(child, place.segments, place.field)] as const;
      });
      return Object.fromEntries(entries);
    }
    if (value === null) return value;
    const text = typeof value === 'string' ? value : JSON.stringify(value);
    return replace({ segments, field, text }) ?? value;
  }
  return copy(root, [], '');
}

/** A path covers the field that it names and everything inside it. */
export function covers(path: readonly string[], leaf: Leaf): boolean {
  return path.every(
    (segment, at) => at < leaf.segments.length && [ANY, leaf.segments[at]].includes(segment),
  );
}

/** Whether a value that fits the schema can have this field. */
export function schemaHasField(root: JsonSchema, path: readonly string[]): boolean {
  let schemas: unknown[] = [root];
  for (const segment of path) {
    schemas = branches(root, schemas).flatMap((schema) => children(schema, segment));
  }
  return path.length > 0 && schemas.length > 0;
}

/** The schemas, with all that they refer to or combine. */
function branches(root: JsonSchema, schemas: unknown[]): JsonSchema[] {
  const found = new Set(schemas.filter(isJsonObject));
  for (const schema of found) {
    const { allOf, anyOf, oneOf, then, else: otherwise, $ref } = schema;
    const next = [allOf, anyOf, oneOf, then, otherwise, resolveRef(root, $ref)].flat();
    for (const branch of next.filter(isJsonObject)) found.add(branch);
  }
  return [...found];
}

function resolveRef(root: JsonSchema, ref: unknown): unknown {
  if (typeof ref !== 'string' || !ref.startsWith('#')) return undefined;
  const keys = ref.split('/').slice(1);
  return keys.reduce<unknown>((node, key) => (isJsonObject(node) ? node[key] : undefined), root);
}

function children(schema: JsonSchema, segment: string): unknown[] {
  const properties = isJsonObject(schema.properties) ? schema.properties : {};
  const named = Object.entries(properties).filter(([name]) => [ANY, name].includes(segment));
  const patterned = isJsonObject(schema.patternProperties) ? schema.patternProperties : {};
  const unnamed = [schema.additionalProperties, ...Object.values(patterned)].filter(isJsonObject);
  const isItem = segment === ANY || /^\d+$/.test(segment);
  const anyItem = schema.type === 'array' ? {} : undefined;
  const items = isItem ? [schema.items ?? anyItem, schema.prefixItems].flat() : [];
  return [...named.map(([, child]) => child), ...unnamed, ...items].filter(Boolean);
}
