import type { Context } from 'hono';
import { z } from 'zod';
import { filesField } from '../files/routes.js';
import { isMultipart, readForm, readJson } from '../http/body.js';
import type { Config } from '../platform/config.js';
import { invalid, RondoError } from '../platform/errors.js';
import { parseJson } from '../platform/json.js';
import { inputLimits } from '../platform/limits.js';
import { decodeText } from '../platform/text.js';
import { ignoring, jsonObject, parseInput, secretRecord } from '../platform/validation.js';
import type { Idempotency } from './create-run.js';

/** Jetty's clients may send these; they mean nothing here. */
const FOREIGN_FIELDS = ['subscription_credential', 'use_trial_keys', 'bakery_host'];
const JSON_FIELDS = ['init_params', 'secret_params'];

export const webhookUrl = z.string().max(2048);
export const webhookSecret = z.string().max(1024);

const fields = z.strictObject({
  init_params: jsonObject.nullish(),
  secret_params: secretRecord.nullish(),
  webhook_url: webhookUrl.nullish(),
  webhook_secret: webhookSecret.nullish(),
});

const jsonRequest = ignoring(FOREIGN_FIELDS, fields);
const formRequest = ignoring(FOREIGN_FIELDS, fields.extend({ files: filesField }));

export const runRequestBodies = {
  'application/json': jsonRequest,
  'multipart/form-data': fields
    .extend({ init_params: z.string(), secret_params: z.string(), files: filesField })
    .partial(),
};

export type RunRequest = z.output<typeof fields> & { files?: File[] };

export async function readRunRequest(http: Context, config: Config): Promise<RunRequest> {
  if (!isMultipart(http)) return parseInput(jsonRequest, await readJson(http, config));
  const form = await readForm(http, config);
  const given: Record<string, unknown> = {
    ...Object.fromEntries(form),
    files: form.getAll('files'),
  };
  for (const name of JSON_FIELDS) {
    const field = form.get(name);
    if (field !== null) given[name] = await parseField(name, field, config);
  }
  return parseInput(formRequest, given);
}

/** `-F init_params=@params.json` sends a file where `-F init_params={}` sends text. */
async function parseField(name: string, field: string | File, config: Config): Promise<unknown> {
  const { maxJsonBytes } = inputLimits(config);
  const bytes = Buffer.from(
    typeof field === 'string' ? field : new Uint8Array(await field.arrayBuffer()),
  );
  if (bytes.length > maxJsonBytes) {
    const message = `${name} is larger than ${maxJsonBytes} bytes (RONDO_MAX_JSON_BYTES).`;
    throw new RondoError('too_large', 'body_too_large', message);
  }
  const text = decodeText(bytes, name);
  return text.trim() === '' ? null : parseJson(text, name, inputLimits(config));
}

/** `request` is what a repeat must match, besides the path. Leave secrets out of it. */
export function idempotencyOf(http: Context, request?: unknown): Idempotency | undefined {
  const key = http.req.header('idempotency-key');
  if (!key) return undefined;
  if (key.length > 255) {
    throw invalid('invalid_idempotency_key', 'Idempotency-Key is longer than 255 characters.');
  }
  // The prefix keeps clients' keys apart from those that Rondo makes for itself.
  const target = http.req.path.toLowerCase().replace('/run-sync/', '/run/');
  return { key: `client:${key}`, request: [target, request] };
}
