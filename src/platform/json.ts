import { invalid, messageOf } from './errors.js';

export type JsonObject = Record<string, unknown>;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Parses JSON from outside. The cap on nesting keeps all later recursion over it safe. */
export function parseJson(text: string, what: string, maxDepth: number): unknown {
  if (nestsDeeperThan(text, maxDepth)) {
    const message = `${what} nests deeper than ${maxDepth} levels (RONDO_MAX_JSON_DEPTH).`;
    throw invalid('json_too_deep', message);
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    // The parser quotes the input, which may hold a secret.
    const reason = messageOf(error).replace(/, (\.\.\.)?".*is not valid JSON$/s, '');
    throw invalid('invalid_json', `${what} is not valid JSON: ${reason}.`);
  }
}

export function nestsDeeperThan(json: string, maxDepth: number): boolean {
  let depth = 0;
  let inString = false;
  for (let index = 0; index < json.length; index++) {
    const char = json[index];
    if (inString) {
      if (char === '\\') index++;
      else if (char === '"') inString = false;
    } else if (char === '"') inString = true;
    else if (char === '[' || char === '{') {
      if (++depth > maxDepth) return true;
    } else if (char === ']' || char === '}') depth--;
  }
  return false;
}

/** A copy of a JSON value with each string in it replaced. Keys stay as they are. */
export function mapStrings(value: unknown, replace: (text: string) => unknown): unknown {
  if (typeof value === 'string') return replace(value);
  if (Array.isArray(value)) return value.map((item) => mapStrings(item, replace));
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, mapStrings(item, replace)]),
  );
}
