import { z } from 'zod';
import type { Caller } from '../collections/caller.js';
import type { Collection } from '../collections/tables.js';
import type { Deps } from '../deps.js';
import { planUpload, saveUpload } from '../files/files.js';
import type { Db } from '../platform/database.js';
import { RondoError } from '../platform/errors.js';
import { jsonObject } from '../platform/validation.js';
import { getTask } from '../tasks/store.js';
import { awaitRun } from './await-run.js';
import { createRun, type Idempotency, type NewRun } from './create-run.js';
import { launchOrLeave, launchRun } from './launch.js';
import { trajectoryOf, trajectoryOfEnded } from './read-trajectories.js';
import type { RunRequest } from './run-request.js';
import type { Run } from './tables.js';
import { presentTrajectory, trajectorySchema, type Trajectory } from './trajectory.js';

export const runReplySchema = z.object({
  message: z.string(),
  workflow_id: z.string(),
  trajectory_id: z.string(),
  run_id: z.string().nullable().describe("Temporal's; null until Temporal has taken the run."),
  result: jsonObject.describe("The last completed step's outputs, once the run has completed."),
  trajectory: trajectorySchema,
  metadata: z.string(),
});

export type RunReply = z.infer<typeof runReplySchema>;

export interface DirectRun {
  collection: Collection;
  taskName: string;
  caller: Caller;
  request: RunRequest;
  idempotency: Idempotency | undefined;
}

type Created = Awaited<ReturnType<typeof createRun>>;

export async function startRun(deps: Deps, direct: DirectRun): Promise<RunReply> {
  return launchAndReply(deps, await recordRun(deps, direct));
}

/** For every route that starts a run: takes what `createRun` gave for `launch: {by: 'caller'}`. */
export async function launchAndReply(deps: Deps, { run, isNew }: Created): Promise<RunReply> {
  if (!isNew) return reply('This request has a run already.', await trajectoryOf(deps, run));
  const run_id = await launchOrLeave(deps, run);
  const message = run_id ? 'The run has started.' : 'The run is stored, and will start shortly.';
  return reply(message, { ...presentTrajectory(deps.config, run), run_id });
}

export async function runToEnd(
  deps: Deps,
  direct: DirectRun,
  signal: AbortSignal,
): Promise<RunReply & Trajectory> {
  const { run, isNew } = await recordRun(deps, direct);
  const start = isNew ? () => launchOrWithdraw(deps, run) : undefined;
  const ended = await awaitRun(deps, run, signal, start);
  const trajectory = await trajectoryOfEnded(deps, ended);
  const how = ended.status === 'cancelled' ? 'was cancelled' : ended.status;
  return { ...trajectory, ...reply(`The run ${how}.`, trajectory) };
}

/** A caller who waits hears of an outage at once, and then the run must never happen. */
async function launchOrWithdraw(deps: Deps, run: Run): Promise<void> {
  try {
    await launchRun(deps.temporal, run);
  } catch (error) {
    if (!(error instanceof RondoError)) return;
    const { numDeletedRows } = await deps.db
      .deleteFrom('runs')
      .where('id', '=', run.id)
      .where('status', '=', 'pending')
      .executeTakeFirst();
    if (numDeletedRows > 0n) throw error;
  }
}

async function recordRun(deps: Deps, direct: DirectRun): Promise<Created> {
  const { collection, caller, request } = direct;
  const task = await getTask(deps.db, collection.id, direct.taskName);
  if (request.webhook_url) await deps.outbound.assertAllowedUrl(request.webhook_url);
  const record = (db: Db, initParams: NewRun['initParams']): Promise<Created> =>
    createRun(deps, db, {
      collection,
      task,
      initParams,
      source: 'api',
      launch: { by: 'caller' },
      author: caller.name,
      key_id: caller.keyId,
      secret_params: deps.vault.sealRecord(request.secret_params ?? {}),
      webhook_url: request.webhook_url || null,
      webhook_secret: request.webhook_secret ? deps.vault.seal(request.webhook_secret) : null,
      idempotency: direct.idempotency,
    });
  const given = request.init_params ?? {};
  if (!request.files?.length) return record(deps.db, given);

  const upload = planUpload(collection, request.files);
  const earlier: unknown[] = Array.isArray(given.file_paths) ? given.file_paths : [];
  const file_paths = [...earlier, ...upload.files.map((file) => file.path)];
  return deps.transact(async (tx) => {
    const created = await record(tx, { ...given, file_paths });
    if (created.isNew) await saveUpload(tx, collection, upload);
    return created;
  });
}

function reply(message: string, trajectory: Trajectory): RunReply {
  const { workflow_id, trajectory_id, run_id, status, steps, completed_steps } = trajectory;
  const last = status === 'completed' ? steps[completed_steps.at(-1) ?? ''] : undefined;
  const result = last?.outputs ?? {};
  return { message, workflow_id, trajectory_id, run_id, result, trajectory, metadata: 'none' };
}
