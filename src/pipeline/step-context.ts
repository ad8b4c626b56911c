import type { Deps } from '../deps.js';
import type { LogLine } from '../runs/logs.js';
import { secretsOf, type RunSecrets } from '../runs/secrets.js';
import type { Run } from '../runs/tables.js';
import type { StepContext } from '../tasks/step-type.js';
import { loadResults, type Results } from './step-inputs.js';
import type { Step } from './step.js';

const MAX_LOG_LINES = 1000;

/** A step's context, and what the step left in it. */
export interface Attempt {
  context: StepContext;
  logs: LogLine[];
  endsRun: boolean;
}

export function beginAttempt(
  deps: Deps,
  run: Run,
  step: Step,
  options: { results: Results; signal: AbortSignal; secrets?: RunSecrets },
): Attempt {
  const { results, signal, secrets } = options;
  const attempt: Attempt = {
    logs: [],
    endsRun: false,
    context: {
      deps,
      run,
      step,
      signal,
      log(level, text) {
        if (attempt.logs.length > MAX_LOG_LINES) return;
        const full = attempt.logs.length === MAX_LOG_LINES;
        const message = full ? `Lines after the first ${MAX_LOG_LINES} are left out.` : text;
        const at = deps.clock.now();
        attempt.logs.push({
          at,
          level,
          step: step.name,
          message: secrets?.redact(message) ?? message,
        });
      },
      secrets: async () => (secrets ?? (await secretsOf(deps, run))).values,
      async earlierOutputs() {
        const names = run.definition.steps.slice(0, step.position);
        await loadResults(deps, run, names, results);
        return Object.fromEntries(names.map((name) => [name, results.get(name)?.outputs ?? {}]));
      },
      endRun() {
        attempt.endsRun = true;
      },
    },
  };
  return attempt;
}
