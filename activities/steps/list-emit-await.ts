import { childTaskName, fanOutParams } from '../../src/pipeline/fan-out.js';
import { invalid } from '../../src/platform/errors.js';
import { runSettings } from '../../src/runs/settings.js';
import { defineStep } from '../../src/tasks/step-type.js';

const DEFAULT_MAX_PARALLEL = 5;
const TASK_FIELDS = ['task_reference', 'child_workflow_name'].flatMap((name) => [
  name,
  `${name}_path`,
]);

export const listEmitAwait = defineStep({
  name: 'list_emit_await',
  description: 'Runs a task once for each item of a list, and waits for them all.',
  category: 'control',
  mode: 'workflow',
  params: fanOutParams,
  rawParams: ['data_mapping'],
  lateParams: { data_mapping: ['item', 'index'] },
  outputs: {
    trajectory_references: "Each child's trajectory_id, name and status, in the items' order.",
  },
  validate(config) {
    if (TASK_FIELDS.some((field) => config[field] != null)) return;
    throw invalid('missing_task', 'task_reference.task_name is required.');
  },
  plan(fanOut, { deps, run }) {
    const { maxFanOut, maxFanOutDepth } = runSettings(deps.config);
    const itemCount = fanOut.items.length;
    if (itemCount > maxFanOut) {
      throw invalid(
        'fan_out_too_wide',
        `${itemCount} items are more than ${maxFanOut} (RONDO_MAX_FAN_OUT).`,
      );
    }
    if (run.depth >= maxFanOutDepth) {
      const message = `"${childTaskName(fanOut)}" would be more than ${maxFanOutDepth} runs deep (RONDO_MAX_FAN_OUT_DEPTH).`;
      throw invalid('fan_out_too_deep', message);
    }
    const maxParallel = fanOut.execution_config?.max_parallel ?? fanOut.max_concurrency;
    return { itemCount, maxParallel: maxParallel ?? DEFAULT_MAX_PARALLEL };
  },
});
