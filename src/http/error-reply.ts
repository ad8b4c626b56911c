import type { Context } from 'hono';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { isDatabaseDown } from '../platform/database.js';
import { RondoError, type ErrorKind } from '../platform/errors.js';
import type { Log } from '../platform/log.js';
import { truncate } from '../platform/text.js';

const STATUSES: Record<ErrorKind, ContentfulStatusCode> = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  too_large: 413,
  rate_limited: 429,
  unavailable: 503,
};

/** The one place where an error becomes a reply. */
export function errorReply(thrown: unknown, http: Context, log: Log): Response {
  const error = isDatabaseDown(thrown)
    ? new RondoError('unavailable', 'postgres_unavailable', 'Postgres does not answer.')
    : thrown;
  if (!(error instanceof RondoError)) {
    const { requestId } = http.var;
    log.error({ err: error, request_id: requestId }, 'A request failed.');
    const detail = `Something went wrong; the server's log has request ${requestId}.`;
    return http.json({ detail, code: 'internal', request_id: requestId }, 500);
  }
  if (error.retryable) {
    http.header('Retry-After', String(Math.max(1, Math.ceil(error.retryAfterSecs ?? 1))));
  }
  if (error.kind === 'unauthenticated') http.header('WWW-Authenticate', 'Bearer');
  const reply = { detail: truncate(error.message, 2000), code: error.code, ...error.extra };
  return http.json(reply, STATUSES[error.kind]);
}
