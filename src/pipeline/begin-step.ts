import type { StepPlan } from '../../workflows/contract.js';
import type { Deps } from '../deps.js';
import { isDatabaseDown } from '../platform/database.js';
import { messageOf } from '../platform/errors.js';
import type { JsonObject } from '../platform/json.js';
import { parseInput } from '../platform/validation.js';
import { MASK } from '../platform/vault.js';
import type { LogLine } from '../runs/logs.js';
import { runSettings } from '../runs/settings.js';
import type { Run, StepRow } from '../runs/tables.js';
import type { Lookup } from '../templates/template.js';
import { beginAttempt } from './step-context.js';
import { finderFor, isWanted, resolveInputs, type Results } from './step-inputs.js';
import { skippedAfter, stepRow } from './step-records.js';
import { policyOf, serialiseOutputs, type Step } from './step.js';

export interface Begun {
  /** The step's own row first. */
  rows: [StepRow, ...StepRow[]];
  logs: LogLine[];
  /** Set when the workflow has to take the step from here. */
  plan?: StepPlan;
}

const NEVER = new AbortController().signal;

/** Skips a step, does a quick one whole, or plans any other. Stores nothing of the record. */
export async function beginStep(
  deps: Deps,
  run: Run,
  step: Step,
  results: Results,
): Promise<Begun> {
  const startedAt = deps.clock.now();
  const attempt = beginAttempt(deps, run, step, { results, signal: NEVER });
  let inputs: JsonObject = {};
  const begun = (fields: Pick<StepRow, 'status'> & Partial<StepRow>, outputs = {}): Begun => {
    const now = deps.clock.now();
    const ended_at = fields.status === 'running' ? null : now;
    results.set(step.name, { inputs, outputs, status: fields.status, error: fields.error ?? null });
    const own = stepRow(run, step.position, startedAt, {
      inputs: JSON.stringify(inputs),
      ended_at,
      ...fields,
    });
    const endsRun = attempt.endsRun && fields.status === 'completed';
    return {
      rows: [own, ...(endsRun ? skippedAfter(run, step.position, now) : [])],
      logs: attempt.logs,
    };
  };

  const find = await finderFor(deps, run, step, results);
  if (!isWanted(step, find)) return begun({ status: 'skipped' });
  try {
    inputs = resolveInputs(deps, step, masking(find));
    const { type } = step;
    if (type.mode === 'quick') {
      const outputs = await type.run(parseInput(type.params, inputs), attempt.context);
      return begun({ status: 'completed', outputs: serialiseOutputs(deps, outputs) }, outputs);
    }
    const args =
      type.mode === 'workflow' && type.plan
        ? await type.plan(parseInput(type.params, inputs), attempt.context)
        : {};
    return { ...begun({ status: 'running' }), plan: planOf(deps, run, step, args) };
  } catch (error) {
    if (isDatabaseDown(error)) throw error;
    return begun({ status: 'failed', error: messageOf(error), failures: 1 });
  }
}

/** The record shows a mask where the activity will put a secret. */
function masking(find: Lookup): Lookup {
  return (path) => (path.root === 'secrets' ? MASK : find(path));
}

function planOf(deps: Deps, run: Run, step: Step, args: JsonObject): StepPlan {
  const { mode, name: activity } = step.type;
  return {
    ...policyOf(step),
    trajectoryId: run.id,
    position: step.position,
    key: step.key,
    name: step.name,
    activity,
    driven: mode === 'workflow',
    slow: mode === 'slow',
    slowTaskQueue: deps.temporal.slowTaskQueue,
    heartbeatSecs: runSettings(deps.config).heartbeatTimeoutSecs,
    args,
  };
}
