import { invalid, messageOf, RondoError } from './errors.js';

export type JsonObject = Record<string, unknown>;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export interface JsonLimits {
  maxJsonDepth: number;
  maxJsonValues: number;
}

/** Parses JSON from outside. The cap on nesting keeps all later recursion over it safe. */
export function parseJson(text: string, what: string, limits: JsonLimits): unknown {
  const { depth, values } = measure(text);
  if (depth > limits.maxJsonDepth) {
    const message = `${what} nests deeper than ${limits.maxJsonDepth} levels (RONDO_MAX_JSON_DEPTH).`;
    throw invalid('json_too_deep', message);
  }
  assertFewValues(values, what, limits);
  try {
    return JSON.parse(text);
  } catch (error) {
    // The parser quotes the input, which may hold a secret.
    const reason = messageOf(error).replace(/, (\.\.\.)?".*is not valid JSON$/s, '');
    throw invalid('invalid_json', `${what} is not valid JSON: ${reason}.`);
  }
}

/** Size alone does not bound memory: the three bytes of `{},` take over sixty once parsed. */
export function assertFewValues(count: number, what: string, { maxJsonValues }: JsonLimits): void {
  if (count <= maxJsonValues) return;
  const message = `${what} holds more than ${maxJsonValues} values (RONDO_MAX_JSON_VALUES).`;
  throw new RondoError('too_large', 'too_many_values', message);
}

export function nestsDeeperThan(json: string, maxDepth: number): boolean {
  return measure(json).depth > maxDepth;
}

/** Each value in a list or an object follows its opening bracket or a comma. */
function measure(json: string): { depth: number; values: number } {
  let [level, depth, values] = [0, 0, 0];
  let inString = false;
  for (let index = 0; index < json.length; index++) {
    const char = json[index];
    if (inString) {
      if (char === '\\') index++;
      else if (char === '"') inString = false;
    } else if (char === '"') inString = true;
    else if (char === ',') values++;
    else if (char === '[' || char === '{') {
      depth = Math.max(depth, ++level);
      values++;
    } else if (char === ']' || char === '}') level--;
  }
  return { depth, values };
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
