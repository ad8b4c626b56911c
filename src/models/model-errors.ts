import type { APICallError } from 'ai';
import { RondoError, invalid, messageOf } from '../platform/errors.js';
import type { Endpoint } from './model-name.js';

const MAX_REASON_CHARS = 500;

/** Says what a provider's failure means for the run: try again (and when), or stop (and why). */
export async function modelError(endpoint: Endpoint, error: unknown): Promise<RondoError> {
  const ours = causes(error).find((cause) => cause instanceof RondoError);
  if (ours) return ours;
  const { APICallError } = await import('ai');
  const reason = reasonOf(endpoint, error);
  const model = `The model "${endpoint.id}"`;
  if (APICallError.isInstance(error) && error.statusCode !== undefined) {
    return refusal(endpoint, error, error.statusCode);
  }
  if (APICallError.isInstance(error) || error instanceof TypeError) {
    return new RondoError('unavailable', 'model_unavailable', `${model} is unreachable: ${reason}`);
  }
  return invalid('model_failed', `${model} could not be used: ${reason}`);
}

function refusal(endpoint: Endpoint, error: APICallError, status: number): RondoError {
  const body = error.responseBody ?? '';
  // Gemini answers a bad key with 400.
  if (status === 401 || status === 403 || body.includes('API_KEY_INVALID')) {
    const advice = endpoint.apiKey ? 'check' : 'set';
    return invalid(
      'model_key_refused',
      `The provider of "${endpoint.id}" answered ${status}: ${advice} ${endpoint.keyVariable} in the collection's environment.`,
    );
  }
  const message = `The model "${endpoint.id}" answered ${status}: ${reasonOf(endpoint, error)}`;
  const retryAfterSecs = retryAfterSecsOf(error.responseHeaders ?? {}, body);
  // OpenAI also uses 429 for an account with no credit, which waiting does not mend.
  if (status === 429 && !body.includes('insufficient_quota')) {
    return new RondoError('rate_limited', 'model_rate_limited', message, { retryAfterSecs });
  }
  // A 2xx gets here when its body was cut short or could not be read.
  if (status >= 500 || status === 408 || status === 409 || status < 300) {
    return new RondoError('unavailable', 'model_unavailable', message, { retryAfterSecs });
  }
  return invalid('model_refused', message);
}

/** The wait that a provider asks for: in a header, or as Gemini does, in the body. */
export function retryAfterSecsOf(
  headers: Record<string, string | undefined>,
  body: string,
  nowMs = Date.now(),
): number | undefined {
  const header = headers['retry-after'] ?? '';
  return [
    Number.parseFloat(headers['retry-after-ms'] ?? '') / 1000,
    /^[\d.]+$/.test(header) ? Number(header) : (Date.parse(header) - nowMs) / 1000,
    Number(/"retryDelay":\s*"([\d.]+)s"/.exec(body)?.[1]),
  ].find((secs) => Number.isFinite(secs) && secs > 0);
}

function reasonOf({ apiKey }: Endpoint, error: unknown): string {
  const message = messageOf(error);
  return (apiKey ? message.replaceAll(apiKey, '********') : message).slice(0, MAX_REASON_CHARS);
}

function causes(error: unknown): Error[] {
  return error instanceof Error ? [error, ...causes(error.cause)] : [];
}
