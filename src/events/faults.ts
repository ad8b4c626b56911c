import { isDatabaseDown, isDeadlock } from '../platform/database.js';
import { messageOf, RondoError } from '../platform/errors.js';
import { truncate } from '../platform/text.js';

/** Whether the same work may succeed later, so that it must not be given up. */
export function mayPass(error: unknown): boolean {
  if (error instanceof RondoError) return error.retryable;
  // Postgres's lock_timeout and statement_timeout.
  const timedOut = /^(55P03|57014)$/.test(String((error as { code?: unknown } | null)?.code));
  return timedOut || isDatabaseDown(error) || isDeadlock(error);
}

export function faultOf(error: unknown): string {
  return truncate(messageOf(error), 500);
}
