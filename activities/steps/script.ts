import { z } from 'zod';
import { findKey } from '../../src/collections/keys.js';
import { Bucket } from '../../src/kv/bucket.js';
import { scriptStorage } from '../../src/kv/script-storage.js';
import { invalid, RondoError } from '../../src/platform/errors.js';
import { perService } from '../../src/sandbox/per-service.js';
import { ScriptSandbox } from '../../src/scripts/script-sandbox.js';
import { scriptSettings } from '../../src/scripts/settings.js';
import { findSyntaxError } from '../../src/scripts/source.js';
import { defineStep, type StepContext } from '../../src/tasks/step-type.js';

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
        assertMayWrite: () => assertRunMayWrite(context),
      }),
      log: (level, message) => context.log(level, message),
      signal,
    });
    if (endsRun) context.endRun();
    return { output };
  },
});

async function assertRunMayWrite({ deps, run }: StepContext): Promise<void> {
  if (run.key_id === null) return;
  const key = await findKey(deps.db, run.collection_id, run.key_id);
  if (!key?.read_only) return;
  throw new RondoError('forbidden', 'read_only_key', `The key "${key.name}" is read-only.`);
}
