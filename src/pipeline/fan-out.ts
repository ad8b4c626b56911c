import { z } from 'zod';
import type { ChildRun, StepRef } from '../../workflows/contract.js';
import type { Deps } from '../deps.js';
import { invalid } from '../platform/errors.js';
import type { JsonObject } from '../platform/json.js';
import { jsonObject } from '../platform/validation.js';
import { childOf, createRun } from '../runs/create-run.js';
import { endRun } from '../runs/end-run.js';
import { followRun } from '../runs/follow.js';
import { startOf } from '../runs/launch.js';
import type { Run } from '../runs/tables.js';
import { getTask } from '../tasks/store.js';
import { readPath } from '../templates/path.js';
import { pathsIn, render } from '../templates/template.js';
import { completeStep, openStep, type OpenStep } from './open-step.js';
import { finderOf, loadResults, strictly, type Results } from './step-inputs.js';

const parallelism = z.int().min(1).max(200);

/** Jetty documents two sets of names for these, and both are in use. */
export const fanOutParams = z.object({
  items: z.array(z.unknown()),
  task_reference: z.object({ task_name: z.string() }).optional(),
  child_workflow_name: z.string().optional(),
  data_mapping: jsonObject
    .optional()
    .describe('init_params for each child; may use item and index.'),
  item_param_name: z.string().optional(),
  child_init_params: jsonObject.optional(),
  execution_config: z.object({ max_parallel: parallelism.optional() }).optional(),
  max_concurrency: parallelism.optional(),
});

export type FanOut = z.output<typeof fanOutParams>;

export function childTaskName(fanOut: FanOut): string {
  return fanOut.task_reference?.task_name ?? fanOut.child_workflow_name ?? '';
}

/** Records the children for `count` items from `offset`. Asked again, it gives the same ones. */
export async function recordChildren(
  deps: Deps,
  ref: StepRef,
  { offset, count }: { offset: number; count: number },
  signal: AbortSignal,
): Promise<ChildRun[]> {
  const open = await openStep(deps, ref, signal);
  const { run } = open;
  const fanOut = (await open.inputs()) as FanOut;
  const task = await getTask(deps.db, run.collection_id, childTaskName(fanOut));
  const paramsFor = await childParams(deps, run, fanOut);
  const items = fanOut.items.slice(offset, offset + count);
  return deps.transact(async (tx) => {
    const children: ChildRun[] = [];
    for (const [at, item] of items.entries()) {
      const index = offset + at;
      const { run: child } = await createRun(deps, tx, {
        ...childOf(run),
        task,
        initParams: paramsFor(item, index),
        idempotency: { key: `fan-out:${ref.key}:${index}` },
      });
      children.push(startOf(deps.temporal, child));
    }
    return children;
  });
}

async function childParams(
  deps: Deps,
  run: Run,
  { data_mapping, item_param_name, child_init_params }: FanOut,
): Promise<(item: unknown, index: number) => JsonObject> {
  const results: Results = new Map();
  await loadResults(
    deps,
    run,
    pathsIn(data_mapping).map((path) => path.root),
    results,
  );
  const find = finderOf(run, results);
  const itemName = item_param_name ?? (data_mapping ? undefined : 'item');
  return (item, index) => {
    const lookup = strictly(deps, (path) =>
      path.root === 'item' || path.root === 'index' ? readPath({ item, index }, path) : find(path),
    );
    const mapped = render(data_mapping ?? {}, lookup) as JsonObject;
    return { ...child_init_params, ...(itemName ? { [itemName]: item } : {}), ...mapped };
  };
}

/** Ends the step, once every child's workflow has closed. */
export async function collectChildren(
  deps: Deps,
  ref: StepRef,
  signal: AbortSignal,
): Promise<void> {
  const open = await openStep(deps, ref, signal);
  for (const child of await childrenOf(deps, open)) {
    if (child.ended_at === null) await followRun(deps, child);
  }
  const children = await childrenOf(deps, open);
  const failed = children.filter((child) => child.status !== 'completed');
  const [first] = failed;
  if (first && !open.step.config.continue_on_error) {
    const tally = `${failed.length} of ${children.length} child runs did not complete`;
    throw invalid('children_failed', `${tally}; the first, ${first.id}: ${first.error}`);
  }
  await completeStep(deps, open, {
    trajectory_references: children.map(({ id, task_name, status }) => ({
      trajectory_id: id,
      name: `${open.run.collection_name}/${task_name}`,
      status,
    })),
  });
}

/** Children are recorded ahead of their turn, and a fan-out that was stopped gives them none. */
export async function cancelUnstartedChildren(deps: Deps, run: Run): Promise<void> {
  const children = await deps.db
    .selectFrom('runs')
    .select('id')
    .where('parent_id', '=', run.id)
    .where('status', '=', 'pending')
    .where('idempotency_key', 'like', 'fan-out:%')
    .execute();
  const ending = { status: 'cancelled', error: 'Its fan-out ended before starting it.' } as const;
  for (const { id } of children) await deps.transact((tx) => endRun(deps, tx, id, ending));
}

const COLUMNS = [
  'id',
  'workflow_id',
  'parent_id',
  'task_name',
  'status',
  'error',
  'ended_at',
] as const;

function childrenOf(
  deps: Deps,
  { run, step }: OpenStep,
): Promise<Pick<Run, (typeof COLUMNS)[number]>[]> {
  return deps.db
    .selectFrom('runs')
    .select(COLUMNS)
    .where('parent_id', '=', run.id)
    .where('idempotency_key', 'like', `fan-out:${step.key}:%`)
    .orderBy('seq')
    .execute();
}
