import type { StepRef } from '../../workflows/contract.js';
import type { Deps } from '../deps.js';
import { untilAborted } from '../platform/concurrency.js';
import { isDatabaseDown } from '../platform/database.js';
import { invalid, messageOf, RondoError } from '../platform/errors.js';
import { truncate } from '../platform/text.js';
import { appendLogs } from '../runs/logs.js';
import { completeStep, openStep, type OpenStep } from './open-step.js';
import { settleStep } from './step-records.js';
import { policyOf } from './step.js';

const MAX_ERROR_LENGTH = 4000;
/** The longest delay that a timer can hold. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/**
 * One attempt at a step that calls out. Only the step's own failures count against its
 * `max_attempts`: a lost worker or a database outage does not.
 */
export async function runStep(deps: Deps, ref: StepRef, interrupted: AbortSignal): Promise<void> {
  const abort = new AbortController();
  const open = await openStep(deps, ref, AbortSignal.any([interrupted, abort.signal]));
  const { step, state, attempt } = open;
  if (state.status === 'completed') return;
  if (state.status !== 'running' || step.type.mode === 'workflow') {
    throw invalid('step_failed', state.error ?? 'The step is over.');
  }
  const { timeoutSecs } = policyOf(step);
  const timer = setTimeout(
    () => abort.abort(new Error(`It timed out after ${timeoutSecs} s (timeout_secs).`)),
    Math.min((timeoutSecs ?? Infinity) * 1000, MAX_TIMER_MS),
  );
  try {
    const work = Promise.resolve(step.type.run(await open.inputs(), attempt.context));
    const outputs = await untilAborted(work, attempt.context.signal);
    clearTimeout(timer);
    await completeStep(deps, open, outputs);
  } catch (error) {
    if (interrupted.aborted)
      throw new RondoError('unavailable', 'interrupted', 'It was interrupted.');
    if (isDatabaseDown(error)) throw error;
    throw await recordFailure(deps, open, error);
  } finally {
    clearTimeout(timer);
  }
}

/** Gives the error for Temporal: retryable unless this was the last attempt. */
async function recordFailure(deps: Deps, open: OpenStep, error: unknown): Promise<RondoError> {
  const { run, step, attempt } = open;
  const { maxAttempts } = policyOf(step);
  const known = error instanceof RondoError ? error : undefined;
  const message = truncate(open.secrets.redact(messageOf(error)), MAX_ERROR_LENGTH);
  const failures = open.state.failures + 1;
  const final = failures >= maxAttempts || known?.retryable === false;
  const now = deps.clock.now();
  const retrying = `Attempt ${failures} of ${maxAttempts} failed: ${message}`;
  await deps.transact(async (tx) => {
    await settleStep(
      tx,
      { ...step, runId: run.id },
      final
        ? { status: 'failed', failures, error: message, ended_at: now }
        : { status: 'running', failures },
    );
    const note = { at: now, level: 'warn' as const, step: step.name, message: retrying };
    await appendLogs(tx, run.id, final ? attempt.logs : [...attempt.logs, note]);
  });
  const { retryAfterSecs } = known ?? {};
  return new RondoError(final ? 'invalid' : 'unavailable', 'step_failed', message, {
    retryAfterSecs,
  });
}
