import { isJsonObject } from '../platform/json.js';

/** `[*]`: the rest of the path is read from each item of a list. */
export const EACH = Symbol('each');

export type Segment = string | typeof EACH;

export interface Path {
  text: string;
  root: string;
  segments: Segment[];
}

const NAME = String.raw`[\p{L}\p{N}_$@:-]+`;
const ROOT = /^[A-Za-z0-9_][\w-]*/;
const SEGMENT = new RegExp(String.raw`\.(${NAME})|\[(\d+|\*)\]|\["([^"]*)"\]|\['([^']*)'\]`, 'uy');
const MAX_LENGTH = 1000;

/** Reads `a.b[0].c`, `a.list[*].id` and `a["any key"]`. Undefined when the text is not a path. */
export function parsePath(given: string): Path | undefined {
  const text = given.trim();
  const root = text.length > MAX_LENGTH ? undefined : ROOT.exec(text)?.[0];
  if (root === undefined) return undefined;
  const segments: Segment[] = [];
  for (SEGMENT.lastIndex = root.length; SEGMENT.lastIndex < text.length;) {
    const match = SEGMENT.exec(text);
    if (!match) return undefined;
    const [, name, index, doubleQuoted, singleQuoted] = match;
    segments.push(index === '*' ? EACH : (name ?? index ?? doubleQuoted ?? singleQuoted ?? ''));
  }
  return { text, root, segments };
}

/** Undefined when nothing is there. Only data is reached, never a prototype or a `length`. */
export function readSegments(start: unknown, segments: readonly Segment[]): unknown {
  let value = start;
  for (const [at, segment] of segments.entries()) {
    if (segment === EACH) {
      if (!Array.isArray(value)) return undefined;
      const rest = segments.slice(at + 1);
      return value.map((item) => readSegments(item, rest) ?? null);
    }
    if (Array.isArray(value)) value = /^\d+$/.test(segment) ? value[Number(segment)] : undefined;
    else if (isJsonObject(value) && Object.hasOwn(value, segment)) value = value[segment];
    else return undefined;
  }
  return value;
}

export function readPath(scope: unknown, { root, segments }: Path): unknown {
  return readSegments(scope, [root, ...segments]);
}
