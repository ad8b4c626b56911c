import type { Deps } from '../deps.js';
import { sha256Hex } from '../platform/crypto.js';
import { invalid } from '../platform/errors.js';
import { nestsDeeperThan, type JsonObject } from '../platform/json.js';
import { inputLimits } from '../platform/limits.js';
import { outputTooLarge, runSettings } from '../runs/settings.js';
import type { Run } from '../runs/tables.js';
import type { StepType } from '../tasks/step-type.js';
import type { StepConfig } from '../tasks/tables.js';

/** One step of one run. */
export interface Step {
  name: string;
  position: number;
  key: string;
  config: StepConfig;
  type: StepType;
}

const DEFAULT_TIMEOUT_SECS = 300;
const DEFAULT_MAX_ATTEMPTS = 3;

export function stepAt({ steps }: Pick<Deps, 'steps'>, run: Run, position: number): Step {
  const name = run.definition.steps[position] ?? '';
  const config = run.definition.step_configs[name];
  const type = config && steps.get(config.activity);
  // A plain error is retried, so a worker of the release that saved the task can take over.
  if (!config || !type) throw new Error(`This worker does not know the type of step "${name}".`);
  return { name, position, key: stepKey(run, name), config, type };
}

/** A step that runs again after a reset is new work, so its key differs. */
export function stepKey(run: Run, name: string): string {
  return sha256Hex(`${run.id}/${name}/${run.temporal_run_ids.length}`).slice(0, 32);
}

export function policyOf({ config, type }: Step): {
  timeoutSecs: number | null;
  maxAttempts: number;
  initialIntervalSecs: number;
} {
  const usualSecs = type.mode === 'workflow' ? null : DEFAULT_TIMEOUT_SECS;
  return {
    timeoutSecs: config.timeout_secs ?? type.defaults?.timeoutSecs ?? usualSecs,
    maxAttempts: config.retry?.max_attempts ?? type.defaults?.maxAttempts ?? DEFAULT_MAX_ATTEMPTS,
    initialIntervalSecs: config.retry?.initial_interval_secs ?? 1,
  };
}

export function serialiseOutputs({ config }: Pick<Deps, 'config'>, outputs: JsonObject): string {
  const { maxOutputBytes } = runSettings(config);
  const { maxJsonDepth } = inputLimits(config);
  const json = JSON.stringify(outputs);
  if (Buffer.byteLength(json) > maxOutputBytes) throw outputTooLarge(config);
  if (nestsDeeperThan(json, maxJsonDepth + 1)) {
    const message = `Its output nests deeper than ${maxJsonDepth} levels (RONDO_MAX_JSON_DEPTH).`;
    throw invalid('json_too_deep', message);
  }
  return json;
}
