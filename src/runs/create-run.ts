import type { Collection } from '../collections/tables.js';
import { addSecs } from '../platform/clock.js';
import { randomHex, sha256Hex } from '../platform/crypto.js';
import { jsonOrNull, type Db, type Tx } from '../platform/database.js';
import { conflict } from '../platform/errors.js';
import type { JsonObject } from '../platform/json.js';
import type { Platform } from '../platform/platform.js';
import { wakeAfterCommit } from '../platform/transaction.js';
import type { Task } from '../tasks/tables.js';
import { momentOf, type Moment } from '../templates/moment.js';
import type { Run, RunSource } from './tables.js';

export const LAUNCH_SWEEP = 'launch-runs';

/** How long the sweeps leave a new run to whoever said that they would start it. */
const CALLER_GRACE_SECS = 10;

/** Who starts the workflow. */
export type Launch =
  /** A sweep, right after the commit or at `notBefore`. */
  | { by: 'sweep'; notBefore?: Date }
  /** The caller, with `launchRun`. A sweep does if the caller dies first. */
  | { by: 'caller' }
  /** Nobody, until the routine's earlier runs have ended. */
  | { by: 'release' }
  /** A workflow: the parent run's, as a child, or the Schedule's, which has begun already. */
  | { by: 'workflow'; workflowId?: string };

/** A repeat with this key gives the first run; with another `request`, a conflict. */
export interface Idempotency {
  key: string;
  request?: unknown;
}

/** What a run passes on to its children and replays. */
type Heritage = Pick<
  Run,
  | 'author'
  | 'key_id'
  | 'trigger'
  | 'secret_params'
  | 'webhook_url'
  | 'webhook_secret'
  | 'routine_id'
  | 'routine_name'
  | 'due_at'
  | 'guardrails'
  | 'lineage'
  | 'parent_id'
  | 'depth'
  | 'replay_of'
>;

export interface NewRun extends Partial<Heritage> {
  collection: Collection;
  task: Pick<Task, 'name' | 'workflow'>;
  source: RunSource;
  author: string;
  launch: Launch;
  /** Laid over the task's defaults. */
  initParams: JsonObject;
  moment?: Moment;
  idempotency?: Idempotency | undefined;
}

/** Records a pending run. `db` must be a transaction for a sweep to launch it without delay. */
export async function createRun(
  { clock }: Pick<Platform, 'clock'>,
  db: Db,
  input: NewRun,
): Promise<{ run: Run; isNew: boolean }> {
  const { collection, task, launch, initParams, moment, idempotency, ...heritage } = input;
  const id = randomHex(10);
  const now = clock.now();
  const ownWorkflowId = `${collection.name}-${task.name}--${id}`;
  const run = await db
    .insertInto('runs')
    .values({
      ...heritage,
      ...launchColumns(launch, now),
      id,
      collection_id: collection.id,
      collection_name: collection.name,
      task_name: task.name,
      workflow_id: (launch.by === 'workflow' && launch.workflowId) || ownWorkflowId,
      definition: JSON.stringify(task.workflow),
      init_params: JSON.stringify({ file_paths: [], ...task.workflow.init_params, ...initParams }),
      trigger: jsonOrNull(heritage.trigger),
      moment: JSON.stringify(moment ?? momentOf(now)),
      guardrails: jsonOrNull(heritage.guardrails),
      lineage: heritage.lineage ?? [],
      depth: heritage.depth ?? 0,
      idempotency_key: idempotency?.key,
      request_hash: idempotency && requestHash(idempotency),
      created_at: now,
      updated_at: now,
    })
    .onConflict((on) =>
      on
        .columns(['collection_id', 'idempotency_key'])
        .where('idempotency_key', 'is not', null)
        .doNothing(),
    )
    .returningAll()
    .executeTakeFirst();
  if (run) {
    if (launch.by === 'sweep') wakeAfterCommit(db as Tx, LAUNCH_SWEEP);
    return { run, isNew: true };
  }
  return { run: await earlierRun(db, collection, idempotency), isNew: false };
}

/** The fields of a run that `parent` starts as a child workflow. */
export function childOf(parent: Run): Omit<NewRun, 'task' | 'initParams'> {
  const { author, key_id, secret_params, lineage, moment, guardrails } = parent;
  return {
    ...{ author, key_id, secret_params, lineage, moment, guardrails },
    collection: { id: parent.collection_id, name: parent.collection_name },
    source: 'parent',
    parent_id: parent.id,
    depth: parent.depth + 1,
    launch: { by: 'workflow' },
  };
}

function launchColumns(launch: Launch, now: Date): Pick<Run, 'launch' | 'check_at'> {
  if (launch.by === 'release') return { launch: 'held', check_at: null };
  if (launch.by === 'sweep') return { launch: 'due', check_at: launch.notBefore ?? now };
  const check_at = addSecs(now, CALLER_GRACE_SECS);
  return { launch: launch.by === 'caller' ? 'due' : 'sent', check_at };
}

function requestHash({ request }: Idempotency): string {
  return sha256Hex(JSON.stringify(request ?? null));
}

async function earlierRun(db: Db, collection: Collection, idempotency?: Idempotency): Promise<Run> {
  const run = await db
    .selectFrom('runs')
    .selectAll()
    .where('collection_id', '=', collection.id)
    .where('idempotency_key', '=', idempotency?.key ?? null)
    .executeTakeFirstOrThrow();
  if (idempotency && run.request_hash === requestHash(idempotency)) return run;
  throw conflict('idempotency_key_reused', 'This Idempotency-Key came with a different request.');
}
