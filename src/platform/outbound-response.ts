import { messageOf, RondoError } from './errors.js';

/** Reads a reply's body, and stops reading as soon as it passes `maxBytes` once decompressed. */
export async function readBody(response: Response, maxBytes: number): Promise<Buffer> {
  const { bytes, truncated } = await readBodyStart(response, maxBytes);
  if (!truncated) return bytes;
  const message = `The reply is larger than the limit of ${maxBytes} bytes.`;
  throw new RondoError('too_large', 'response_too_large', message);
}

/** Reads at most `maxBytes` of a reply's body and drops the rest unread. */
export async function readBodyStart(
  response: Response,
  maxBytes: number,
): Promise<{ bytes: Buffer; truncated: boolean }> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > maxBytes) break;
    }
  } catch (error) {
    // fetch reports a broken connection as a TypeError; anything else is the caller's abort.
    if (!(error instanceof TypeError)) throw error;
    const message = `The reply broke off: ${messageOf(error.cause ?? error)}.`;
    throw new RondoError('unavailable', 'outbound_failed', message);
  }
  return { bytes: Buffer.concat(chunks, Math.min(size, maxBytes)), truncated: size > maxBytes };
}

/** The wait that a `Retry-After` header asks for, as seconds or as a date. Callers cap it. */
export function retryAfterSecs(
  headers: Pick<Headers, 'get'>,
  nowMs: number = Date.now(),
): number | undefined {
  const value = headers.get('retry-after')?.trim() ?? '';
  if (/^\d+(\.\d+)?$/.test(value)) {
    return Math.min(Math.ceil(Number(value)), Number.MAX_SAFE_INTEGER);
  }
  // Date.parse accepts nearly anything, "-1" included; an HTTP date starts with its weekday.
  const atMs = /^(Mon|Tue|Wed|Thu|Fri|Sat|Sun)/.test(value) ? Date.parse(value) : NaN;
  return Number.isNaN(atMs) ? undefined : Math.max(0, Math.ceil((atMs - nowMs) / 1000));
}
