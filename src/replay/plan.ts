import { isDeepStrictEqual } from 'node:util';
import { readStepStates, type StepState } from '../pipeline/step-records.js';
import type { Db } from '../platform/database.js';
import { conflict, invalid } from '../platform/errors.js';
import type { Run } from '../runs/tables.js';
import type { StepConfig, Workflow } from '../tasks/tables.js';

export interface ReplayPlan {
  /** The first steps of the task, whose results are taken over. */
  reused: string[];
  /** Those of them whose parameters have been edited since they ran. */
  edited: string[];
}

/** Which of an ended run's steps a replay on `workflow` reuses. Throws if they no longer fit it. */
export async function planReplay(
  db: Db,
  run: Run,
  workflow: Workflow,
  from: string = run.status === 'completed' ? 'start' : 'failed_step',
): Promise<ReplayPlan> {
  if (run.ended_at === null) {
    throw conflict('run_not_ended', `The run is ${run.status}; wait for its end, or cancel it.`);
  }
  const states = (await readStepStates(db, run.id, 0)).sort((a, b) => a.position - b.position);
  const count = reusedCount(run, states, workflow, from);
  for (let position = 0; position < count; position++) {
    const misfit = misfitAt(position, run.definition, states[position], workflow);
    if (!misfit) continue;
    const restart = workflow.steps[position] ?? 'start';
    const message = `The earlier steps cannot be reused: ${misfit}. Replay from "${restart}" instead.`;
    throw conflict('steps_do_not_fit', message, { from: restart });
  }
  const reused = workflow.steps.slice(0, count);
  const isEdited = (name: string): boolean =>
    !isDeepStrictEqual(work(run.definition.step_configs[name]), work(workflow.step_configs[name]));
  return { reused, edited: reused.filter(isEdited) };
}

export function assertKnownStart(workflow: Workflow, from: string): void {
  if (from === 'start' || from === 'failed_step' || workflow.steps.includes(from)) return;
  const message = `from must be "failed_step", "start" or a step of the task, not "${from}".`;
  throw invalid('unknown_step', message, { steps: workflow.steps });
}

function reusedCount(run: Run, states: StepState[], workflow: Workflow, from: string): number {
  assertKnownStart(workflow, from);
  if (from === 'start') return 0;
  if (from !== 'failed_step') return workflow.steps.indexOf(from);
  if (run.status === 'completed') {
    throw conflict('no_failed_step', 'The run completed; replay it from "start" or from a step.');
  }
  // A run that was stopped between two steps has no failed one, and goes on with the next.
  const last = states.at(-1);
  return last && hasFailed(last) ? last.position : states.length;
}

function misfitAt(
  position: number,
  then: Workflow,
  state: StepState | undefined,
  now: Workflow,
): string | undefined {
  const [was, name] = [then.steps[position], now.steps[position]];
  if (name === undefined) return `the task no longer has the step "${was}"`;
  if (was !== undefined && was !== name)
    return `step ${position + 1} was "${was}" and is now "${name}"`;
  if (!state) return `the run never reached "${name}"`;
  const [oldConfig, config] = [then.step_configs[name], now.step_configs[name]];
  if (oldConfig?.activity !== config?.activity) {
    return `"${name}" was of type ${oldConfig?.activity} and is now of type ${config?.activity}`;
  }
  return hasFailed(state) && !config?.continue_on_error ? `"${name}" did not complete` : undefined;
}

function hasFailed({ status }: StepState): boolean {
  return status !== 'completed' && status !== 'skipped';
}

/** A step without the controls that have no bearing on its result. */
function work(config: StepConfig | undefined): unknown {
  return { ...config, timeout_secs: null, retry: null, continue_on_error: null };
}
