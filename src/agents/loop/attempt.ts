import type { StepRef } from '../../../workflows/contract.js';
import { modelAccess } from '../../models/access.js';
import { openStep, type OpenStep } from '../../pipeline/open-step.js';
import { settleStep } from '../../pipeline/step-records.js';
import { policyOf } from '../../pipeline/step.js';
import { isDatabaseDown } from '../../platform/database.js';
import { invalid, messageOf, RondoError } from '../../platform/errors.js';
import { appendLogs } from '../../runs/logs.js';
import { agentSettings } from '../settings.js';
import type { AgentDeps, RunContext } from '../tool.js';

/** An agent step, loaded for one of its activities. Its `signal` also aborts at the deadline. */
export interface OpenAgent extends RunContext {
  deps: AgentDeps;
  open: OpenStep;
  /** Aborts when Temporal takes the activity away; what follows is then no failure of the step. */
  interrupted: AbortSignal;
}

/** Runs one activity of the loop. Every error leaves through here, with secrets masked. */
export async function attempt<T>(
  deps: AgentDeps,
  ref: StepRef,
  interrupted: AbortSignal,
  work: (agent: OpenAgent) => Promise<T>,
): Promise<T> {
  const open = await openStep(deps, ref, interrupted);
  const { run, state, secrets } = open;
  if (state.status !== 'running' && state.status !== 'completed') {
    throw invalid('step_failed', state.error ?? 'The step is over.');
  }
  const { callTimeoutSecs } = agentSettings(deps.config);
  const deadline = new AbortController();
  const late = `A call took longer than ${callTimeoutSecs} s (RONDO_AGENT_CALL_TIMEOUT_SECS).`;
  const timer = setTimeout(() => deadline.abort(new Error(late)), callTimeoutSecs * 1000);
  const signal = AbortSignal.any([interrupted, deadline.signal]);
  const access = modelAccess(deps, secrets.values);
  try {
    return await work({ deps, open, run, access, signal, interrupted });
  } catch (error) {
    if (interrupted.aborted)
      throw new RondoError('unavailable', 'interrupted', 'It was interrupted.');
    throw isDatabaseDown(error) ? error : await countFailure(deps, open, error);
  } finally {
    clearTimeout(timer);
  }
}

/** `retry.max_attempts` bounds failures in a row: each recorded turn starts the count again. */
async function countFailure(deps: AgentDeps, open: OpenStep, error: unknown): Promise<RondoError> {
  const { run, step } = open;
  const known = error instanceof RondoError ? error : undefined;
  const message = open.secrets.redact(messageOf(error));
  const failures = open.state.failures + 1;
  const { maxAttempts } = policyOf(step);
  const final = failures >= maxAttempts || known?.retryable === false;
  await deps.transact(async (tx) => {
    await settleStep(tx, { ...step, runId: run.id }, { status: 'running', failures });
    if (final) return;
    const note = `Attempt ${failures} of ${maxAttempts} failed: ${message}`;
    await appendLogs(tx, run.id, [
      { at: deps.clock.now(), level: 'warn', step: step.name, message: note },
    ]);
  });
  return new RondoError(final ? 'invalid' : 'unavailable', known?.code ?? 'step_failed', message, {
    retryAfterSecs: known?.retryAfterSecs,
  });
}
