import { RondoError } from '../platform/errors.js';
import { readBodyStart, retryAfterSecs } from '../platform/outbound.js';
import type { Platform } from '../platform/platform.js';
import { redactor } from '../runs/secrets.js';
import { callbackSettings } from './settings.js';
import { sign } from './signature.js';
import type { Attempt } from './tables.js';

export interface Callback {
  deliveryId: string;
  trajectoryId: string;
  url: string;
  secret: string | null;
  body: Buffer;
}

export interface Answer extends Pick<Attempt, 'status_code' | 'error' | 'response_body'> {
  retryAfterSecs?: number | undefined;
}

/** Posts a callback once. Whatever the receiver or the network does is an answer, not an error. */
export async function sendCallback(
  { outbound, config, clock }: Platform,
  callback: Callback,
  stopSignal: AbortSignal,
): Promise<Answer> {
  const { timeoutSecs, maxReplyBytes } = callbackSettings(config);
  const deadline = AbortSignal.timeout(Math.ceil(timeoutSecs * 1000));
  try {
    const response = await outbound.fetch(callback.url, {
      method: 'POST',
      headers: headersOf(callback, clock.now()),
      body: callback.body,
      redirect: 'manual',
      signal: AbortSignal.any([stopSignal, deadline]),
    });
    // The status is the answer; a body that breaks off does not take it back.
    const reply = await readBodyStart(response, maxReplyBytes).catch(() => undefined);
    const redact = redactor(callback.secret ? [callback.secret] : []);
    return {
      status_code: response.status,
      error: response.ok ? null : refusalOf(response.status),
      response_body: reply ? redact(reply.bytes.toString()) : null,
      retryAfterSecs: retryAfterSecs(response.headers),
    };
  } catch (error) {
    const unanswered = { status_code: null, response_body: null };
    if (error instanceof RondoError) return { ...unanswered, error: error.message };
    if (!deadline.aborted) throw error;
    const message = `No answer came in ${timeoutSecs} s (RONDO_CALLBACK_TIMEOUT_SECS).`;
    return { ...unanswered, error: message };
  }
}

function headersOf(callback: Callback, now: Date): Record<string, string> {
  const timestamp = String(Math.floor(now.getTime() / 1000));
  const { secret, body } = callback;
  return {
    'Content-Type': 'application/json',
    'User-Agent': 'rondo',
    'X-Mise-Timestamp': timestamp,
    'X-Mise-Trajectory-Id': callback.trajectoryId,
    'X-Mise-Delivery-Id': callback.deliveryId,
    ...(secret !== null && { 'X-Mise-Signature': sign(secret, timestamp, body) }),
  };
}

function refusalOf(status: number): string {
  const hint = status >= 300 && status < 400 ? ', and redirects are not followed' : '';
  return `The receiver answered ${status}${hint}.`;
}
