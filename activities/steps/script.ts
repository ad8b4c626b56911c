import { z } from 'zod';
import { Bucket } from '../../src/kv/bucket.js';
import { scriptStorage } from '../../src/kv/script-storage.js';
import { invalid } from '../../src/platform/errors.js';
import { assertRunMayWrite } from '../../src/runs/rights.js';
import { perService } from '../../src/sandbox/per-service.js';
import { ScriptSandbox } from '../../src/scripts/script-sandbox.js';
import { scriptSettings } from '../../src/scripts/settings.js';
import { findSyntaxError } from '../../src/scripts/source.js';
import { defineStep } from '../../src/tasks/step-type.js';

const MAX_CODE_CHARS = 500_000;

const sandboxOf = perService((config) => new ScriptSandbox(scriptSettings(config)));

export const script = defineStep({
  name: 'script',
  description: 'Runs JavaScript in a sandbox, with $, storage and console.',
  category: 'code',
  mode: 'slow',
  params: z.object({
    code: z.string().max(MAX_CODE_CHARS).describe('The body of an async function.'),
  }),
  // A template in code would turn a payload into code.
  rawParams: ['code'],
  outputs: { output: 'What the script returns.' },
  validate({ code }) {
    const problem = findSyntaxError(String(code));
    if (problem) throw invalid('script_syntax', problem);
  },
  async run({ code }, context) {
    const { deps, run, step, signal } = context;
    const bucket = new Bucket(deps, run.collection_id, run.task_name);
    const { output, endsRun } = await sandboxOf(deps.config).run({
      code,
      globals: { trigger: run.trigger, init_params: run.init_params },
      inputs: await context.earlierOutputs(),
      storage: scriptStorage(bucket, {
        stepKey: step.key,
        assertMayWrite: () => assertRunMayWrite(deps.db, run),
      }),
      log: (level, message) => context.log(level, message),
      signal,
    });
    if (endsRun) context.endRun();
    return { output };
  },
});
