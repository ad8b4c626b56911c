import type { StepRef } from '../../workflows/contract.js';
import type { Deps } from '../deps.js';
import { outlastingOutage } from '../platform/database.js';
import { conflict } from '../platform/errors.js';
import type { JsonObject } from '../platform/json.js';
import { parseInput } from '../platform/validation.js';
import { appendLogs } from '../runs/logs.js';
import { secretsOf, type RunSecrets } from '../runs/secrets.js';
import { getRun } from '../runs/store.js';
import type { Run } from '../runs/tables.js';
import { beginAttempt, type Attempt } from './step-context.js';
import { finderFor, resolveInputs, type Results } from './step-inputs.js';
import {
  insertSteps,
  readStepStates,
  settleStep,
  skippedAfter,
  type StepState,
} from './step-records.js';
import { serialiseOutputs, stepAt, type Step } from './step.js';

/** A step that the workflow has in hand, loaded for one of its activities. */
export interface OpenStep {
  run: Run;
  step: Step;
  /** Not `running` when an earlier attempt recorded the step's end. */
  state: StepState;
  secrets: RunSecrets;
  attempt: Attempt;
  /** Resolved, with real secrets, and parsed by the step type's schema. */
  inputs(): Promise<JsonObject>;
}

export async function openStep(deps: Deps, ref: StepRef, signal: AbortSignal): Promise<OpenStep> {
  const run = await getRun(deps.db, ref.trajectoryId);
  const [state] = await readStepStates(deps.db, run.id, ref.position, ref.position);
  if (run.ended_at || state?.key !== ref.key) {
    throw conflict('step_is_over', 'The run has ended or was reset.');
  }
  const step = { ...stepAt(deps, run, ref.position), key: ref.key };
  const secrets = await secretsOf(deps, run);
  const results: Results = new Map();
  return {
    run,
    step,
    state,
    secrets,
    attempt: beginAttempt(deps, run, step, { results, signal, secrets }),
    async inputs() {
      const find = await finderFor(deps, run, step, results, secrets.values);
      return parseInput(step.type.params, resolveInputs(deps, step, find));
    },
  };
}

/** Records a step's outputs, with secrets masked. Outputs over the limit throw. */
export async function completeStep(deps: Deps, open: OpenStep, outputs: JsonObject): Promise<void> {
  const { run, step, attempt } = open;
  const json = serialiseOutputs(deps, open.secrets.redact(outputs));
  await outlastingOutage(attempt.context.signal, () =>
    deps.transact(async (tx) => {
      const now = deps.clock.now();
      const fields = { status: 'completed' as const, outputs: json, ended_at: now };
      if (!(await settleStep(tx, { ...step, runId: run.id }, fields))) return;
      await appendLogs(tx, run.id, attempt.logs);
      if (attempt.endsRun) await insertSteps(tx, skippedAfter(run, step.position, now));
    }),
  );
}
