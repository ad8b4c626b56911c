import { ApplicationFailure, Context } from '@temporalio/activity';
import { RondoError } from '../src/platform/errors.js';
import { truncate } from '../src/platform/text.js';

const HEARTBEAT_MS = 500;
const MAX_MESSAGE_IN_HISTORY = 500;
const MAX_RETRY_AFTER_SECS = 3600;

/** Heartbeats during `work`, whose signal aborts on a cancellation, a timeout or a worker's stop. */
export async function withHeartbeat<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const context = Context.current();
  const timer = setInterval(() => context.heartbeat(), HEARTBEAT_MS);
  try {
    return await work(context.cancellationSignal);
  } finally {
    clearInterval(timer);
  }
}

/** The one place where a domain error becomes a Temporal failure. Its `code` is the failure's type. */
export function toFailure(error: unknown): unknown {
  if (!(error instanceof RondoError)) return error;
  const delaySecs = error.retryable && Math.min(error.retryAfterSecs ?? 0, MAX_RETRY_AFTER_SECS);
  return ApplicationFailure.create({
    message: truncate(error.message, MAX_MESSAGE_IN_HISTORY),
    type: error.code,
    nonRetryable: !error.retryable,
    nextRetryDelay: delaySecs ? Math.ceil(delaySecs * 1000) : undefined,
  });
}

/** The workflow execution that called the current activity. */
export function currentExecution(): { workflowId: string; runId: string } {
  const execution = Context.current().info.workflowExecution;
  if (!execution) throw new Error('This activity must be called by a workflow.');
  return execution;
}
