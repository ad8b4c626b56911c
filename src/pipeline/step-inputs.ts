import type { Deps } from '../deps.js';
import { invalid, RondoError } from '../platform/errors.js';
import { isJsonObject, type JsonObject } from '../platform/json.js';
import { asText } from '../platform/text.js';
import { runSettings } from '../runs/settings.js';
import type { Run, StepRecord } from '../runs/tables.js';
import { conditionOf, givenParams, pathsOfStep, type Given } from '../tasks/step-params.js';
import { momentScope } from '../templates/moment.js';
import { readPath, type Path } from '../templates/path.js';
import { render, type Lookup } from '../templates/template.js';
import type { Step } from './step.js';

export type StepResult = Pick<StepRecord, 'inputs' | 'outputs' | 'status' | 'error'>;

/** Results of earlier steps by name, read from Postgres only when a later step needs them. */
export type Results = Map<string, StepResult>;

export async function loadResults(
  { db }: Pick<Deps, 'db'>,
  run: Run,
  names: string[],
  results: Results,
): Promise<void> {
  const missing = [...new Set(names)].filter(
    (name) => run.definition.steps.includes(name) && !results.has(name),
  );
  if (missing.length === 0) return;
  const rows = await db
    .selectFrom('run_steps')
    .select(['name', 'inputs', 'outputs', 'status', 'error'])
    .where('run_id', '=', run.id)
    .where('name', 'in', missing)
    .execute();
  for (const { name, ...result } of rows) results.set(name, result);
}

/** Finds a path's value, or undefined. A step's name wins over `date` and the like. */
export function finderOf(run: Run, results: Results, secrets: JsonObject = {}): Lookup {
  const roots = { ...momentScope(run.moment, run.trigger), init_params: run.init_params, secrets };
  return (path) => {
    const result = results.get(path.root);
    const inStep = result && readPath({ [path.root]: result }, path);
    return inStep !== undefined ? inStep : readPath(roots, path);
  };
}

export async function finderFor(
  deps: Deps,
  run: Run,
  step: Step,
  results: Results,
  secrets?: JsonObject,
): Promise<Lookup> {
  const roots = pathsOfStep(step.type, step.config).map((path) => path.root);
  await loadResults(deps, run, roots, results);
  return finderOf(run, results, secrets);
}

/** Nothing, null, false, 0, and an empty string, list or object all skip the step. */
export function isWanted(step: Step, find: Lookup): boolean {
  const condition = conditionOf(step.config);
  if (!condition) return true;
  const value = find(condition);
  if (Array.isArray(value)) return value.length > 0;
  return isJsonObject(value) ? Object.keys(value).length > 0 : Boolean(value);
}

/** A step's parameters with paths and templates resolved. */
export function resolveInputs(deps: Deps, step: Step, find: Lookup): JsonObject {
  const lookup = strictly(deps, find);
  const resolve = (given: Given): unknown => {
    if (given.form === 'path') return lookup(given.path);
    if (given.form === 'paths') return given.paths.map(lookup);
    if (given.form === 'raw') return given.value;
    return render(given.value, lookup, { escape: step.type.escape?.(given.param, step.config) });
  };
  return Object.fromEntries(
    givenParams(step.type, step.config).map((given) => [given.param, resolve(given)]),
  );
}

/** Refuses a path with no value, and stops a template that repeats a large one many times. */
export function strictly(deps: Pick<Deps, 'config'>, find: Lookup): Lookup {
  const maxLength = 2 * runSettings(deps.config).maxOutputBytes;
  let length = 0;
  return (path: Path) => {
    const value = find(path);
    if (value === undefined) throw invalid('missing_value', `${path.text} has no value.`);
    length += asText(value).length;
    if (length <= maxLength) return value;
    const message = `Its inputs are larger than ${maxLength} bytes (twice RONDO_MAX_STEP_OUTPUT_BYTES).`;
    throw new RondoError('too_large', 'inputs_too_large', message);
  };
}
