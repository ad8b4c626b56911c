import { invalid } from '../platform/errors.js';
import type { JsonObject } from '../platform/json.js';
import { childOf, createRun } from '../runs/create-run.js';
import { followRun } from '../runs/follow.js';
import { startOf } from '../runs/launch.js';
import { getRun } from '../runs/store.js';
import type { Run } from '../runs/tables.js';
import { getTask } from '../tasks/store.js';
import type { Task } from '../tasks/tables.js';
import { agentSettings } from './settings.js';
import { findAgent } from './store.js';
import { Pause, type ToolContext } from './tool.js';

export interface ChildResult extends Pick<Run, 'status' | 'error'> {
  task: string;
  trajectory_id: string;
  /** Those of its last completed step. */
  outputs: JsonObject;
}

/** A task that an agent may start: not an internal agent, nor an inbox's, which may lead to one. */
export async function startableTask({ deps, run }: ToolContext, name: string): Promise<Task> {
  const agent = await findAgent(deps.db, run.collection_id, name);
  if (agent?.definition.visibility === 'internal') {
    throw invalid('agent_is_internal', `The agent "${name}" is internal: no agent may start it.`);
  }
  const task = await getTask(deps.db, run.collection_id, name);
  if (agent || task.managed_by === null) return task;
  throw invalid('task_is_managed', `The task "${name}" is Rondo's own: no agent may start it.`);
}

/** Records all of the runs or none, and has the workflow start them as its children. */
export async function startChildren(
  { deps, run, key }: ToolContext,
  wanted: { task: Task; initParams: JsonObject }[],
): Promise<Pause> {
  const { maxSubAgentDepth } = agentSettings(deps.config);
  if (run.depth >= maxSubAgentDepth) {
    const message = `Runs may start each other only ${maxSubAgentDepth} deep (RONDO_MAX_SUB_AGENT_DEPTH).`;
    throw invalid('too_deep', message);
  }
  return deps.transact(async (tx) => {
    const children = [];
    for (const [at, child] of wanted.entries()) {
      const idempotency = { key: `tool:${key}:${at}` };
      const created = await createRun(deps, tx, { ...childOf(run), ...child, idempotency });
      children.push(startOf(deps.temporal, created.run));
    }
    return new Pause({ kind: 'children', children });
  });
}

/** How the runs of one call ended, once their workflows have closed. */
export async function childResults({ deps, run, key }: ToolContext): Promise<ChildResult[]> {
  const children = await deps.db
    .selectFrom('runs')
    .selectAll()
    .where('parent_id', '=', run.id)
    .where('idempotency_key', 'like', `tool:${key}:%`)
    .orderBy('seq')
    .execute();
  const results: ChildResult[] = [];
  for (const child of children) {
    if (child.ended_at === null) await followRun(deps, child);
    const { id, task_name, status, error } = child.ended_at
      ? child
      : await getRun(deps.db, child.id);
    const last = await deps.db
      .selectFrom('run_steps')
      .select('outputs')
      .where((where) => where.and({ run_id: id, status: 'completed' }))
      .orderBy('position', 'desc')
      .limit(1)
      .executeTakeFirst();
    results.push({
      task: task_name,
      trajectory_id: id,
      status,
      error,
      outputs: last?.outputs ?? {},
    });
  }
  return results;
}
