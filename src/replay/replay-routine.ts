import { sql, type SelectQueryBuilder } from 'kysely';
import { z } from 'zod';
import type { Caller } from '../collections/caller.js';
import type { Deps } from '../deps.js';
import type { Db, Tables } from '../platform/database.js';
import { RondoError } from '../platform/errors.js';
import { timestamp } from '../platform/validation.js';
import type { Routine } from '../routines/tables.js';
import type { Run } from '../runs/tables.js';
import { queuePaced } from './pace.js';
import { assertKnownStart, planReplay, type ReplayPlan } from './plan.js';
import { recordReplay } from './replay-run.js';
import { replaySettings } from './settings.js';

export const replayFrom = z
  .string()
  .min(1)
  .max(200)
  .optional()
  .describe('"failed_step", "start" or the name of a step.');

export const bulkReplayRequest = z
  .strictObject({
    since: timestamp.optional().describe('Only runs due at or after this time.'),
    until: timestamp.optional().describe('Only runs due at or before this time.'),
    from: replayFrom,
    retry_replays: z.boolean().default(false).describe('Also replay the replays that failed.'),
    dry_run: z.boolean().default(false),
  })
  .refine(({ since, until }) => !since || !until || since <= until, {
    path: ['until'],
    error: 'must not be before since',
  });

export const bulkReplayReply = z.object({
  count: z.int(),
  trajectory_ids: z.array(z.string()).describe('The new runs; in a dry run, the failed ones.'),
  replay_of: z.array(z.string()).describe('The failed runs, in the same order.'),
  refused: z.array(z.object({ trajectory_id: z.string(), detail: z.string() })),
  more: z.boolean().describe('Whether more failed runs matched than one request takes.'),
});

type Request = z.output<typeof bulkReplayRequest>;
type Reply = z.infer<typeof bulkReplayReply>;

/** Replays a routine's failed runs, oldest first. One that cannot be does not hold up the rest. */
export async function replayRoutine(
  deps: Deps,
  routine: Routine,
  caller: Caller,
  request: Request,
): Promise<Reply> {
  if (request.from) assertKnownStart(routine.workflow, request.from);
  const { maxBulkRuns } = replaySettings(deps.config);
  const found = await awaitingReplay(deps.db, routine, request)
    .select('id')
    .orderBy('seq')
    .limit(maxBulkRuns + 1)
    .execute();
  const ids = found.slice(0, maxBulkRuns).map((run) => run.id);

  const refusals = new Map<string, string>();
  const prepare = (db: Db, current: Routine, id: string): ReturnType<typeof planFor> =>
    planFor(db, current, id, request).catch((error: unknown) => {
      if (!(error instanceof RondoError)) throw error;
      refusals.set(id, error.message);
      return undefined;
    });

  const pairs: { id: string; of: string }[] = [];
  if (request.dry_run) {
    for (const id of ids) if (await prepare(deps.db, routine, id)) pairs.push({ id, of: id });
  } else {
    const queued = await queuePaced(deps, routine.id, ids, async (tx, locked, id, launch) => {
      const prepared = await prepare(tx, locked, id);
      if (!prepared) return undefined;
      const task = { name: locked.task_name, workflow: locked.workflow };
      const replay = { ...prepared, task, routine: locked, caller, launch };
      return { id: (await recordReplay(deps, tx, replay)).run.id, of: id };
    });
    pairs.push(...queued);
  }
  return {
    count: pairs.length,
    trajectory_ids: pairs.map((pair) => pair.id),
    replay_of: pairs.map((pair) => pair.of),
    refused: [...refusals].map(([trajectory_id, detail]) => ({ trajectory_id, detail })),
    more: found.length > maxBulkRuns,
  };
}

/** Asks again whether the run awaits a replay, since another request may have got there first. */
async function planFor(
  db: Db,
  routine: Routine,
  id: string,
  request: Request,
): Promise<{ original: Run; plan: ReplayPlan } | undefined> {
  const original = await awaitingReplay(db, routine, request)
    .selectAll()
    .where('id', '=', id)
    .executeTakeFirst();
  if (!original) return undefined;
  return { original, plan: await planReplay(db, original, routine.workflow, request.from) };
}

function awaitingReplay(
  db: Db,
  routine: Routine,
  { since, until, retry_replays }: Request,
): SelectQueryBuilder<Tables, 'runs', object> {
  let query = db
    .selectFrom('runs')
    .where('routine_id', '=', routine.id)
    .where('status', '=', 'failed')
    .where(
      sql<boolean>`not exists (select from runs replay
        where replay.replay_of = runs.id and replay.status <> 'cancelled')`,
    );
  if (since) query = query.where('due_at', '>=', since);
  if (until) query = query.where('due_at', '<=', until);
  if (retry_replays) return query;
  // Asking twice must not replay twice, so a replay that failed waits for something to be fixed.
  const lastEdit = sql`(select greatest(updated_at, ${routine.updated_at})
    from tasks where id = ${routine.task_id})`;
  return query.where(sql<boolean>`(replay_of is null or created_at < ${lastEdit})`);
}
