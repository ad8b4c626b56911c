import type { JsonObject } from '../platform/json.js';
import { jsonObject } from '../platform/validation.js';
import { parsePath, readSegments, type Segment } from '../templates/path.js';

const PREFIX_MARK = '_prefix';
const MAX_CONDITIONS = 100;

export const filterSchema = jsonObject
  .superRefine((filter, context) => {
    const entries = Object.entries(filter);
    if (entries.length > MAX_CONDITIONS) {
      return context.addIssue(`must have at most ${MAX_CONDITIONS} paths`);
    }
    for (const [key, wanted] of entries) {
      const message = faultOf(key, [wanted].flat());
      if (message) context.addIssue({ code: 'custom', path: [key], message });
    }
  })
  .describe('Payload paths, each with a value or a list of values. A path may end in `_prefix`.');

function faultOf(key: string, wanted: unknown[]): string | undefined {
  if (!segmentsOf(key)) return 'is not a path into the payload, such as repository.name';
  if (wanted.length === 0) return 'is an empty list, which nothing matches';
  if (key.endsWith(PREFIX_MARK) && wanted.some((one) => typeof one !== 'string')) {
    return 'must be a string or a list of strings';
  }
  if (wanted.some((one) => typeof one === 'object' && one !== null)) {
    return 'must be a plain value or a list of them; write a nested field as a.b';
  }
}

/** Every path must match. Where the filter or the payload has a list, one of its items will do. */
export function matchesFilter(filter: JsonObject, payload: unknown): boolean {
  return Object.entries(filter).every(([key, wanted]) => {
    const segments = segmentsOf(key);
    if (!segments) return false;
    const found = [readSegments(payload, segments) ?? null].flat(segments.length + 1);
    const matches = key.endsWith(PREFIX_MARK) ? startsWith : (a: unknown, b: unknown) => a === b;
    return [wanted].flat().some((one) => found.some((value) => matches(value, one)));
  });
}

function startsWith(value: unknown, prefix: unknown): boolean {
  return typeof value === 'string' && value.startsWith(String(prefix));
}

function segmentsOf(key: string): Segment[] | undefined {
  const path = key.endsWith(PREFIX_MARK) ? key.slice(0, -PREFIX_MARK.length) : key;
  return parsePath(path.startsWith('[') ? `payload${path}` : `payload.${path}`)?.segments;
}
