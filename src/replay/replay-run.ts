import { isDeepStrictEqual } from 'node:util';
import type { Caller } from '../collections/caller.js';
import type { Collection } from '../collections/tables.js';
import type { Deps } from '../deps.js';
import { renderOverrides } from '../fires/overrides.js';
import { revokedKey } from '../fires/refusals.js';
import type { Tx } from '../platform/database.js';
import { conflict } from '../platform/errors.js';
import type { JsonObject } from '../platform/json.js';
import { findRoutine } from '../routines/store.js';
import type { Routine } from '../routines/tables.js';
import { createRun, type Idempotency, type Launch } from '../runs/create-run.js';
import { appendLogs } from '../runs/logs.js';
import { launchAndReply, type RunReply } from '../runs/start-run.js';
import { getRunAt } from '../runs/store.js';
import type { Run } from '../runs/tables.js';
import { getTask } from '../tasks/store.js';
import type { Task } from '../tasks/tables.js';
import { planReplay, type ReplayPlan } from './plan.js';
import { takeOver } from './take-over.js';

export interface Replay {
  original: Run;
  task: Pick<Task, 'name' | 'workflow'>;
  /** The run's routine, locked; absent if it had none or that is gone. */
  routine: Routine | undefined;
  plan: ReplayPlan;
  caller: Caller;
  launch: Launch;
  idempotency?: Idempotency | undefined;
}

export async function replayRun(
  deps: Deps,
  request: { collection: Collection; params: { task: string; id: string }; caller: Caller },
  { from, idempotency }: { from?: string | undefined; idempotency: Idempotency | undefined },
): Promise<RunReply> {
  const { collection, params, caller } = request;
  const { created, plan } = await deps.transact(async (tx) => {
    const original = await getRunAt(tx, collection, params);
    const task = await getTask(tx, collection.id, original.task_name);
    const { routine_id: id } = original;
    const routine = id === null ? undefined : await findRoutine(tx, id, { lock: true });
    const plan = await planReplay(tx, original, task.workflow, from);
    const replay = { original, task, routine, plan, caller, idempotency };
    return { plan, created: await recordReplay(deps, tx, { ...replay, launch: { by: 'caller' } }) };
  });
  const reply = await launchAndReply(deps, created);
  return { ...reply, message: [reply.message, ...editWarnings(plan)].join(' ') };
}

/** A new run with the original's due time and payload, on the task and routine as they are now. */
export async function recordReplay(
  deps: Deps,
  tx: Tx,
  { original, task, routine, plan, caller, launch, idempotency }: Replay,
): ReturnType<typeof createRun> {
  const refusal = routine && (await revokedKey(tx, routine));
  if (refusal) throw conflict('routine_cannot_run', refusal.detail);

  const { routine_id, due_at, moment, trigger, lineage, depth } = original;
  const { guardrails, secret_params, webhook_url, webhook_secret } = routine ?? original;
  const created = await createRun(deps, tx, {
    ...{ task, launch, idempotency, routine_id, due_at, moment, trigger, lineage, depth },
    ...{ guardrails, secret_params, webhook_url, webhook_secret },
    collection: { id: original.collection_id, name: original.collection_name },
    source: 'replay',
    replay_of: original.id,
    routine_name: routine?.name ?? original.routine_name,
    initParams: routine
      ? renderOverrides(routine.init_params_overrides, moment, trigger).initParams
      : ownParams(original),
    author: caller.name,
    // Replaying must not lend a limited key the routine's wider rights.
    key_id: caller.tools ? caller.keyId : (routine?.run_as ?? caller.keyId),
  });
  if (!created.isNew) return created;
  await takeOver(tx, original, created.run, plan.reused.length);
  const line = { at: created.run.created_at, level: 'warn' as const, step: null };
  const lines = editWarnings(plan).map((message) => ({ ...line, message }));
  await appendLogs(tx, created.run.id, lines);
  return created;
}

/** What the run was given beyond the task's defaults, so that a corrected default applies. */
function ownParams({ init_params, definition }: Run): JsonObject {
  const defaults: JsonObject = { file_paths: [], ...definition.init_params };
  return Object.fromEntries(
    Object.entries(init_params).filter(([key, value]) => !isDeepStrictEqual(value, defaults[key])),
  );
}

function editWarnings({ edited }: ReplayPlan): string[] {
  return edited.map(
    (name) => `The step "${name}" has been edited since it ran, and its old result is reused.`,
  );
}
