import { RondoError } from '../platform/errors.js';
import { assertFewValues, parseJson, type JsonLimits } from '../platform/json.js';
import { decodeText, occurrences } from '../platform/text.js';

/** A payload, and the JSON text that is stored for it. */
export interface Payload {
  value: unknown;
  json: string;
}

const WHAT = 'The request body';

/** JSON as it is, a form as an object of its fields, other text as `{body}`, and nothing as `{}`. */
export function readPayload(body: Buffer, contentType: string, limits: JsonLimits): Payload {
  const text = decodeText(body, WHAT);
  if (text.trim() === '') return payloadOf({});
  if (/^[^;]*[/+]json\s*(;|$)/i.test(contentType)) {
    return { value: parseJson(text, WHAT, limits), json: text };
  }
  // `curl -d` calls everything a form, and some senders name no type at all.
  const json = ifJson(text, limits);
  if (json) return json;
  if (!/x-www-form-urlencoded/i.test(contentType)) return payloadOf({ body: text });
  assertFewValues(occurrences(text, '&'), WHAT, limits);
  const form = new URLSearchParams(text);
  // GitHub, and Slack for interactions, wrap their JSON in this one field.
  const wrapped = form.size === 1 ? ifJson(form.get('payload') ?? '', limits) : undefined;
  return wrapped ?? payloadOf(fieldsOf(form));
}

function payloadOf(value: unknown): Payload {
  return { value, json: JSON.stringify(value) };
}

function ifJson(text: string, limits: JsonLimits): Payload | undefined {
  if (!/^\s*[[{]/.test(text)) return undefined;
  try {
    return { value: parseJson(text, WHAT, limits), json: text };
  } catch (error) {
    if (error instanceof RondoError && error.code === 'invalid_json') return undefined;
    throw error;
  }
}

/** A name that comes more than once has a list. */
function fieldsOf(form: URLSearchParams): Record<string, string | string[]> {
  const fields = new Map<string, string | string[]>();
  for (const [name, value] of form) {
    const earlier = fields.get(name);
    if (Array.isArray(earlier)) earlier.push(value);
    else fields.set(name, earlier === undefined ? value : [earlier, value]);
  }
  return Object.fromEntries(fields);
}
