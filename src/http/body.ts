import type { Context } from 'hono';
import type { Config } from '../platform/config.js';
import { invalid, RondoError } from '../platform/errors.js';
import { parseJson } from '../platform/json.js';
import { inputLimits } from '../platform/limits.js';
import { decodeText, occurrences } from '../platform/text.js';

/** A larger body claims memory as it arrives, or a sender that stalls would hold up all others. */
const SMALL_BODY_BYTES = 64 * 1024;
const MAX_FORM_PARTS = 10_000;

export interface BodyLimit {
  maxBytes: number;
  /** The variable that sets it, for the error. */
  setting: string;
}

/** The body's exact bytes. It stops reading at the limit, with or without a Content-Length. */
export async function readBytes(http: Context, limit: BodyLimit): Promise<Buffer> {
  const { maxBytes, setting } = limit;
  const assertFits = (bytes: number): void => {
    if (bytes <= maxBytes) return;
    const message = `The request body is larger than ${maxBytes} bytes (${setting}).`;
    throw new RondoError('too_large', 'body_too_large', message);
  };
  const declaredBytes = Number(http.req.header('content-length') ?? NaN);
  try {
    if (Number.isInteger(declaredBytes)) assertFits(declaredBytes);
    if (declaredBytes <= SMALL_BODY_BYTES) {
      http.var.reserveBytes(declaredBytes);
      return Buffer.from(await http.req.arrayBuffer());
    }
    const chunks: Uint8Array[] = [];
    let bytes = 0;
    const stream = http.req.raw.body as ReadableStream<Uint8Array> | null;
    // Cancelling the stream would close the socket before the error is sent.
    for await (const chunk of stream?.values({ preventCancel: true }) ?? []) {
      assertFits((bytes += chunk.length));
      http.var.reserveBytes(chunk.length);
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  } catch (error) {
    if (error instanceof RondoError) throw error;
    throw invalid('incomplete_body', 'The connection closed before the body had arrived.');
  }
}

export async function readJson(http: Context, config: Config): Promise<unknown> {
  const limits = inputLimits(config);
  const bytes = await readBytes(http, {
    maxBytes: limits.maxJsonBytes,
    setting: 'RONDO_MAX_JSON_BYTES',
  });
  const text = decodeText(bytes, 'The request body');
  return text.trim() === '' ? {} : parseJson(text, 'The request body', limits);
}

export function isMultipart(http: Context): boolean {
  return /^multipart\/form-data/i.test(http.req.header('content-type') ?? '');
}

export async function readForm(http: Context, config: Config): Promise<FormData> {
  if (!isMultipart(http)) {
    throw invalid('invalid_form', 'Send the body as multipart/form-data, as `curl -F` does.');
  }
  const maxBytes = inputLimits(config).maxUploadBytes;
  const bytes = await readBytes(http, { maxBytes, setting: 'RONDO_MAX_UPLOAD_BYTES' });
  const headers = { 'content-type': http.req.header('content-type') ?? '' };
  const boundary = /boundary="?([^";]+)/i.exec(headers['content-type'])?.[1] ?? '';
  if (occurrences(bytes, `\r\n--${boundary}`) > MAX_FORM_PARTS) {
    const message = `The form has more than ${MAX_FORM_PARTS} parts.`;
    throw new RondoError('too_large', 'too_many_values', message);
  }
  try {
    return await new Response(bytes, { headers }).formData();
  } catch {
    throw invalid(
      'invalid_form',
      'The multipart body is malformed or does not match its boundary.',
    );
  }
}
