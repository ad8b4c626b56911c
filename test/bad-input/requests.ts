import fc from 'fast-check';
import type { Operation } from '../support/every-feature-routes.js';
import { fillPath, parametersFor, queryFor } from '../support/every-feature-routes.js';
import type { Things } from '../support/every-feature.js';
import type { Api } from '../support/rondo-client.js';
import { exampleFor, NEW, senderHeaders, SKILL_FILE } from './examples.js';
import { allowedBy, garbage, mangled, oddText } from './values.js';

export interface Request {
  /** As they go into the path. */
  parameters: string[];
  query: Record<string, unknown>;
  json?: unknown;
  raw?: string | Uint8Array;
  form?: [field: string, content: string, fileName?: string][];
  headers?: Record<string, string>;
}

const JSON_TYPE = 'application/json';
const FORM_TYPE = 'multipart/form-data';

/** A request that the route should take. */
export function goodRequest(operation: Operation, things: Things): Request {
  const { bodies } = operation;
  const request = {
    parameters: parametersFor(operation, things),
    query: queryFor(operation, things),
  };
  if (bodies[JSON_TYPE]) return { ...request, json: exampleFor(operation, things) };
  const field = bodies[FORM_TYPE]?.schema.required[0];
  return field ? { ...request, form: [[field, SKILL_FILE, 'SKILL.md']] } : request;
}

/** Requests that differ from the good one in their path, their query or their body. */
export function variations(operation: Operation, good: Request, words: string[]) {
  const kinds = [
    { weight: 1, arbitrary: queryVariation(operation, good, words) },
    ...(good.parameters.length > 0 ? [{ weight: 1, arbitrary: pathVariation(good) }] : []),
    ...bodyVariations(operation, good, words),
  ];
  return fc.oneof(...kinds).map((change): Request => ({ ...good, ...change }));
}

type Variation = fc.Arbitrary<Partial<Request>>;

function pathVariation({ parameters }: Request): Variation {
  const encoded = oddText.map((text) => encodeURIComponent(Buffer.from(text).toString()));
  const segment = fc.oneof({ weight: 9, arbitrary: encoded }, fc.constantFrom('%', '%ff', '%00'));
  const position = fc.oneof(fc.constant(parameters.length - 1), fc.nat(parameters.length - 1));
  return fc.tuple(position, segment).map(([at, odd]) => ({ parameters: parameters.with(at, odd) }));
}

function queryVariation({ query }: Operation, good: Request, words: string[]): Variation {
  const known = query.map(({ name, schema }) =>
    fc.oneof(allowedBy(schema, words), oddText).map((value) => ({ [name]: value })),
  );
  const field = fc.oneof(
    ...known,
    ...known,
    oddText.map((name) => ({ [name]: name })),
  );
  return fc
    .array(field, { minLength: 1, maxLength: 2 })
    .map((fields) => ({ query: Object.assign({}, good.query, ...fields) }));
}

function bodyVariations({ bodies }: Operation, good: Request, words: string[]) {
  const kinds: { weight: number; arbitrary: Variation }[] = [];
  const add = (weight: number, arbitrary: Variation) => kinds.push({ weight, arbitrary });
  if (bodies[JSON_TYPE]) {
    const allowed = allowedBy(bodies[JSON_TYPE].schema, words);
    // One field at a time, since a body that is odd throughout fails at the first check.
    const oneMore = fc.tuple(allowed, fc.nat()).map(([body, n]) => {
      const fields = Object.entries(body ?? {});
      const picked = fields.length > 0 ? [fields[n % fields.length]] : [];
      return { ...(good.json as object), ...Object.fromEntries(picked) };
    });
    const json = fc.oneof(
      allowed,
      oneMore,
      oneMore,
      oneMore,
      mangled(good.json),
      oneMore.chain(mangled),
    );
    add(
      12,
      json.map((value) => ({ json: value })),
    );
    const key = fc.constantFrom('', 'same', 'é', 'k'.repeat(5000));
    add(
      1,
      key.map((value) => ({ headers: { 'idempotency-key': value } })),
    );
  }
  if (bodies[FORM_TYPE]) {
    const name = fc.constantFrom(...Object.keys(bodies[FORM_TYPE].schema.properties), 'other');
    const part = fc.tuple(name, oddText, fc.option(oddText, { nil: undefined }));
    add(
      3,
      fc.array(part, { maxLength: 2 }).map((form) => ({ form })),
    );
  }
  if (Object.keys(bodies).length > 0) {
    const type = fc.constantFrom(...Object.keys(bodies), `${FORM_TYPE}; boundary=x`, ';');
    add(
      2,
      fc.tuple(garbage, type).map(([raw, one]) => ({ raw, headers: { 'content-type': one } })),
    );
  }
  return kinds;
}

let namesUsed = 0;

function bodyOf({ raw, form, json }: Request) {
  const named = (text: string) => text.replaceAll(NEW, `new-${++namesUsed}`);
  if (raw !== undefined) return raw;
  if (!form) return json === undefined ? undefined : named(JSON.stringify(json));
  const data = new FormData();
  for (const [field, content, fileName] of form) {
    if (fileName === undefined) data.append(field, content);
    else data.append(field, new Blob([named(content)]), fileName);
  }
  return data;
}

export function send(api: Api, operation: Operation, request: Request) {
  const query = new URLSearchParams(
    Object.entries(request.query).map(([name, value]): [string, string] => [
      name,
      typeof value === 'string' ? value : JSON.stringify(value),
    ]),
  );
  const body = bodyOf(request);
  const headers = { ...(operation.access === 'public' && senderHeaders(body)), ...request.headers };
  const url = `${fillPath(operation, request.parameters)}?${query}`;
  return api.request(operation.method, url, body, headers);
}
