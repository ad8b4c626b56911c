import { z } from 'zod';
import type { Deps } from '../deps.js';
import { invalid, RondoError } from '../platform/errors.js';
import { jsonObject, MAX_MEMBERS, parseInput, recordOf } from '../platform/validation.js';
import { MOMENT_ROOTS, PAYLOAD_ROOTS } from '../templates/moment.js';
import type { Path } from '../templates/path.js';
import { pathsIn } from '../templates/template.js';
import { taskSettings } from './settings.js';
import { conditionOf, givenParams, pathsOf, type Given } from './step-params.js';
import type { StepType } from './step-type.js';
import type { Workflow } from './tables.js';

const YEAR_SECS = 366 * 24 * 3600;
const RESERVED = ['init_params', 'secrets', 'trigger', '__proto__'];
const ROOTS = ['init_params', ...PAYLOAD_ROOTS, ...MOMENT_ROOTS];
const STEP_FIELDS = ['outputs', 'inputs', 'status', 'error'];

// A name of digits alone would lose its place among the keys of a JSON object.
const stepName = z
  .string()
  .regex(
    /^(?!\d+$)\w[\w-]{0,63}$/,
    'must be 1 to 64 letters, digits, hyphens or underscores, not only digits',
  )
  .refine((name) => !RESERVED.includes(name), `must not be one of ${RESERVED.join(', ')}`);

/** Keys that Rondo does not know are kept, since other tools write their own into a workflow. */
export const workflowSchema = z.looseObject({
  init_params: jsonObject.nullish(),
  step_configs: recordOf(z.string(), jsonObject),
  steps: z
    .array(stepName)
    .min(1, 'must name at least one step')
    .max(MAX_MEMBERS, 'must be within RONDO_MAX_STEPS'),
});

const controlsSchema = z.looseObject({
  activity: z.string(),
  timeout_secs: z.number().min(0.001).max(YEAR_SECS).nullish(),
  retry: z
    .strictObject({
      max_attempts: z.int().min(1).max(1000).optional(),
      initial_interval_secs: z.number().min(0.001).max(86_400).optional(),
    })
    .nullish(),
  when_path: z.string().nullish(),
  continue_on_error: z.boolean().nullish(),
});

/** Refuses what could never run, naming the step. */
export async function validateWorkflow(
  deps: Deps,
  shaped: z.output<typeof workflowSchema>,
): Promise<Workflow> {
  const { maxSteps } = taskSettings(deps.config);
  if (shaped.steps.length > maxSteps) {
    throw invalid('too_many_steps', `A task has at most ${maxSteps} steps (RONDO_MAX_STEPS).`);
  }
  for (const [position, step] of shaped.steps.entries()) {
    try {
      await validateStep(deps, shaped, step, position);
    } catch (error) {
      if (!(error instanceof RondoError) || error.kind !== 'invalid') throw error;
      throw invalid('invalid_workflow', `Step "${step}": ${error.message}`, {
        ...error.extra,
        step,
      });
    }
  }
  return shaped as Workflow;
}

async function validateStep(
  deps: Deps,
  { steps, step_configs }: z.output<typeof workflowSchema>,
  name: string,
  position: number,
): Promise<void> {
  if (steps.indexOf(name) !== position) throw refusal('it is listed twice in steps.');
  if (!Object.hasOwn(step_configs, name)) throw refusal('it has no entry in step_configs.');
  const config = parseInput(controlsSchema, step_configs[name]);
  const type = deps.steps.get(config.activity);
  if (!type) {
    const known = [...deps.steps.keys()].sort().join(', ');
    throw refusal(`"${config.activity}" is not a step type; there are ${known}.`);
  }
  const given = givenParams(type, config);
  validateLiterals(type, given);
  const condition = conditionOf(config);
  if (condition) validatePath(condition, steps, position, false);
  for (const one of given) {
    const sendsOut = type.secretParams?.includes(one.param) ?? false;
    for (const path of pathsOf(one)) validatePath(path, steps, position, sendsOut);
  }
  for (const [param, ownRoots] of Object.entries(type.lateParams ?? {})) {
    const paths = pathsIn(config[param]).filter((path) => !ownRoots.includes(path.root));
    for (const path of paths) validatePath(path, steps, position, false);
  }
  await type.validate?.(config, deps);
}

/** Checks the parameters whose values are known now, and that no required one is absent. */
function validateLiterals(type: StepType, given: Given[]): void {
  const shape: Record<string, z.ZodType> = { ...type.params.shape };
  const literals: Record<string, unknown> = {};
  for (const one of given) {
    if ('value' in one && pathsOf(one).length === 0) literals[one.param] = one.value;
    else delete shape[one.param];
  }
  parseInput(z.object(shape), literals);
}

function validatePath(path: Path, steps: string[], position: number, sendsOut: boolean): void {
  const [field] = path.segments;
  const source = steps.indexOf(path.root);
  const readsStep = source !== -1 && typeof field === 'string' && STEP_FIELDS.includes(field);
  if (readsStep) {
    if (source < position) return;
    const when = source === position ? 'itself' : `the later step "${path.root}"`;
    throw refusal(`${path.text} reads from ${when}.`);
  }
  if (path.root === 'secrets') {
    if (!sendsOut) throw refusal(`${path.text} is not allowed: this parameter is not sent out.`);
    if (typeof field !== 'string' || path.segments.length > 1) {
      throw refusal(`${path.text} must name one secret, as in secrets.API_TOKEN.`);
    }
  } else if (!ROOTS.includes(path.root)) {
    throw refusal(
      source === -1
        ? `${path.text} starts with neither an earlier step nor one of ${ROOTS.join(', ')}.`
        : `${path.text} must go on with one of ${STEP_FIELDS.join(', ')}.`,
    );
  }
}

function refusal(reason: string): RondoError {
  return invalid('invalid_workflow', reason);
}
