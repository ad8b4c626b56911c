import { z } from 'zod';
import type { Deps } from '../../src/deps.js';
import { invalid, RondoError } from '../../src/platform/errors.js';
import { isJsonObject, parseJson } from '../../src/platform/json.js';
import { inputLimits } from '../../src/platform/limits.js';
import { readBody, retryAfterSecs } from '../../src/platform/outbound.js';
import { asText } from '../../src/platform/text.js';
import { outputTooLarge, runSettings } from '../../src/runs/settings.js';
import { defineStep, textParam } from '../../src/tasks/step-type.js';
import type { StepConfig } from '../../src/tasks/tables.js';
import { headerSafe, inForm, inJson, inUrl } from '../../src/templates/escapes.js';

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'] as const;

const params = z.object({
  url: z
    .string()
    .refine(
      (url) => /^https?:\/\//i.test(url) && URL.canParse(url),
      'must be an http or https URL',
    ),
  method: z
    .preprocess(
      (value) => (typeof value === 'string' ? value.toUpperCase() : value),
      z.enum(METHODS),
    )
    .optional()
    .describe('POST when there is a body, otherwise GET.'),
  headers: z
    .record(z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/, 'must be a header name'), textParam)
    .default({}),
  query: z.record(z.string(), z.unknown()).default({}),
  json: z.unknown().optional(),
  body: textParam.nullish(),
});

type Params = z.output<typeof params>;

export const http = defineStep({
  name: 'http',
  description: 'Sends an HTTP request. 408, 429 and 5xx are retried; another 4xx fails at once.',
  category: 'network',
  mode: 'activity',
  params,
  secretParams: ['url', 'headers', 'query', 'json', 'body'],
  defaults: { timeoutSecs: 60 },
  outputs: {
    status: 'The status code.',
    headers: 'By lower-case name.',
    body: 'Parsed when it is JSON.',
  },
  escape(param, config) {
    if (param === 'url') return inUrl;
    if (param !== 'body') return undefined;
    const type = declaredContentType(config);
    return /json/i.test(type) ? inJson : /urlencoded/i.test(type) ? inForm : undefined;
  },
  validate(config) {
    const has = (param: string): boolean => (config[param] ?? config[`${param}_path`]) != null;
    if (has('json') && has('body')) throw invalid('two_bodies', 'give json or body, not both.');
  },
  async run(inputs, { deps, step, signal }) {
    const url = urlOf(inputs);
    const response = await deps.outbound.fetch(url, {
      ...requestOf(inputs, url, step.key),
      signal,
    });
    const body = await bodyOf(deps, response);
    const { status } = response;
    if (status < 400) return { status, headers: Object.fromEntries(response.headers), body };
    const passing = status === 408 || status === 429 || status >= 500;
    // The whole body goes in, so that a secret in it is masked before the message is cut short.
    const message = `${url.host} answered ${status}${body === '' ? '.' : `: ${asText(body)}`}`;
    throw new RondoError(passing ? 'unavailable' : 'invalid', 'http_error', message, {
      retryAfterSecs: retryAfterSecs(response.headers),
    });
  },
});

function declaredContentType({ headers }: StepConfig): string {
  const entries = isJsonObject(headers) ? Object.entries(headers) : [];
  return asText(entries.find(([name]) => name.toLowerCase() === 'content-type')?.[1]);
}

function urlOf(inputs: Params): URL {
  const url = new URL(inputs.url);
  for (const [name, value] of Object.entries(inputs.query)) {
    for (const one of [value].flat()) if (one !== null) url.searchParams.append(name, asText(one));
  }
  return url;
}

function requestOf(inputs: Params, url: URL, idempotencyKey: string): RequestInit {
  const body = inputs.json == null ? (inputs.body ?? undefined) : JSON.stringify(inputs.json);
  const method = inputs.method ?? (body === undefined ? 'GET' : 'POST');
  if (body !== undefined && (method === 'GET' || method === 'HEAD')) {
    throw invalid('body_not_allowed', `A ${method} request cannot have a body.`);
  }
  if (url.username || url.password) {
    throw invalid(
      'credentials_in_url',
      'Send credentials in an Authorization header, not in the URL.',
    );
  }
  const headers = new Headers({ 'Idempotency-Key': idempotencyKey, 'User-Agent': 'Rondo' });
  if (inputs.json != null) headers.set('Content-Type', 'application/json');
  for (const [name, value] of Object.entries(inputs.headers)) headers.set(name, headerSafe(value));
  // The length is the body's own; a wrong one would look like a network failure.
  headers.delete('Content-Length');
  return { method, headers, body };
}

async function bodyOf({ config }: Deps, response: Response): Promise<unknown> {
  const bytes = await readBody(response, runSettings(config).maxOutputBytes).catch(
    (error: unknown) => {
      throw error instanceof RondoError && error.kind === 'too_large'
        ? outputTooLarge(config)
        : error;
    },
  );
  const type = response.headers.get('content-type') ?? '';
  const text = decode(bytes, /charset="?([\w-]+)/i.exec(type)?.[1]);
  if (!/json/i.test(type)) return text;
  try {
    return parseJson(text, 'The reply', inputLimits(config));
  } catch {
    return text;
  }
}

/** A byte-order mark wins over the declared charset, as in a browser. */
function decode(bytes: Buffer, charset = 'utf-8'): string {
  const marked = { fffe: 'utf-16le', feff: 'utf-16be', efbb: 'utf-8' }[bytes.toString('hex', 0, 2)];
  try {
    return new TextDecoder(marked ?? charset).decode(bytes);
  } catch {
    return new TextDecoder().decode(bytes);
  }
}
