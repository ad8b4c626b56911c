import type { Deps } from '../deps.js';
import { addSecs } from '../platform/clock.js';
import type { Tx } from '../platform/database.js';
import { wakeAfterCommit } from '../platform/transaction.js';
import type { Routine, RoutineChange } from '../routines/tables.js';
import { LAUNCH_SWEEP } from '../runs/create-run.js';
import { cancelRun } from '../runs/end-run.js';
import type { Run, RunSource } from '../runs/tables.js';
import { backlogSettings } from './backlog.js';
import { revokedKey, type Refusal } from './refusals.js';

/** Runs that somebody asked for by hand: neither a pause nor a newer fire takes them away. */
const REQUESTED: RunSource[] = ['backfill', 'replay'];

/** A run that is `waiting` has no workflow yet: it is held, or paced. */
const LAUNCHES = { active: ['due', 'sent'], held: ['held'], waiting: ['held', 'due'] } as const;

type OpenRun = Pick<Run, 'id' | 'source'>;

/** Applies a routine's overlap policy to a new fire. The caller holds the routine's lock. */
export async function applyOverlap(
  deps: Deps,
  tx: Tx,
  routine: Routine,
  fire: { source: RunSource; dueAt: Date },
): Promise<'start' | 'hold' | Refusal> {
  const policy = routine.overlap_policy;
  if (policy === 'allow_all') return 'start';
  if (policy === 'cancel_other') {
    const newer = fire.source === 'schedule' && (await runDueAfter(tx, routine.id, fire.dueAt));
    if (newer) {
      const detail = `The run ${newer.id}, of a later due time, had not ended.`;
      return { reason: 'overlap', detail, blockedBy: newer.id };
    }
    const reason = 'A newer fire replaced it (overlap_policy cancel_other).';
    const held = await openRuns(tx, routine.id, 'held');
    await cancelEach(
      deps,
      tx,
      held.filter((run) => !REQUESTED.includes(run.source)),
      reason,
    );
    await cancelEach(deps, tx, await openRuns(tx, routine.id, 'active'), reason);
  }
  const [active] = await openRuns(tx, routine.id, 'active', 1);
  if (!active) return 'start';
  if (policy === 'skip') {
    return {
      reason: 'overlap',
      detail: `The run ${active.id} had not ended.`,
      blockedBy: active.id,
    };
  }
  const [waiting] = policy === 'buffer_one' ? await openRuns(tx, routine.id, 'held', 1) : [];
  if (!waiting) return 'hold';
  return {
    reason: 'overlap',
    detail: `The run ${waiting.id} was waiting already.`,
    blockedBy: waiting.id,
  };
}

/**
 * Starts a routine's oldest held run, if none of its runs is under way. A routine that has come to
 * allow overlaps may never be idle, so it starts them all, spread out. Takes the routine's lock.
 */
export async function releaseNext(deps: Deps, tx: Tx, routineId: number): Promise<void> {
  const { clock, config } = deps;
  const routine = await tx
    .selectFrom('routines')
    .select(['status', 'overlap_policy', 'collection_id', 'run_as'])
    .where('id', '=', routineId)
    .forNoKeyUpdate()
    .executeTakeFirst();
  if (!routine) return;
  const inTurn = routine.overlap_policy !== 'allow_all';
  const sources = routine.status === 'running' ? undefined : REQUESTED;
  const held = await openRuns(tx, routineId, 'held', inTurn ? 1 : undefined, sources);
  if (!held[0]) return;
  if (inTurn && (await openRuns(tx, routineId, 'active', 1)).length > 0) return;
  const unusable = await revokedKey(tx, routine);
  // Its end brings the next held run here.
  if (unusable) return void (await cancelRun(deps, tx, held[0].id, unusable.detail));
  const { gapSecs } = backlogSettings(config);
  for (const [place, run] of held.entries()) {
    await tx
      .updateTable('runs')
      .set({ launch: 'due', check_at: addSecs(clock.now(), place * gapSecs) })
      .where('id', '=', run.id)
      .where('launch', '=', 'held')
      .execute();
  }
  wakeAfterCommit(tx, LAUNCH_SWEEP);
}

export async function releaseAfterRun(deps: Deps, tx: Tx, run: Run): Promise<void> {
  if (run.routine_id !== null) await releaseNext(deps, tx, run.routine_id);
}

/** A pause drops timed fires that wait, so a resume brings no burst. Buffered events wait for it. */
export async function settleHeldRuns(
  deps: Deps,
  tx: Tx,
  { before, after }: RoutineChange,
): Promise<void> {
  if (!before) return;
  const cancelWaiting = async (reason: string, matches: (run: OpenRun) => boolean): Promise<void> =>
    cancelEach(deps, tx, (await openRuns(tx, before.id, 'waiting')).filter(matches), reason);
  // Whoever called run-now has been told that the run has started.
  if (!after) return cancelWaiting('Its routine was deleted.', (run) => run.source !== 'run_now');
  const statusChanged = before.status !== after.status;
  if (statusChanged && after.status !== 'running') {
    await cancelWaiting('Its routine was paused.', (run) => run.source === 'schedule');
  }
  if (statusChanged || before.overlap_policy !== after.overlap_policy) {
    await releaseNext(deps, tx, after.id);
  }
}

/** The end of one may release the next, which is still pending and so is cancelled in its turn. */
async function cancelEach(deps: Deps, tx: Tx, runs: OpenRun[], reason: string): Promise<void> {
  for (const run of runs) await cancelRun(deps, tx, run.id, reason);
}

/** After an outage a Schedule's fires arrive together, in any order. */
function runDueAfter(tx: Tx, routineId: number, dueAt: Date): Promise<Pick<Run, 'id'> | undefined> {
  return tx
    .selectFrom('runs')
    .select('id')
    .where('routine_id', '=', routineId)
    .where('ended_at', 'is', null)
    .where('source', '=', 'schedule')
    .where('due_at', '>', dueAt)
    .orderBy('due_at', 'desc')
    .limit(1)
    .executeTakeFirst();
}

function openRuns(
  tx: Tx,
  routineId: number,
  kind: keyof typeof LAUNCHES,
  limit?: number,
  sources?: RunSource[],
): Promise<OpenRun[]> {
  let query = tx
    .selectFrom('runs')
    .select(['id', 'source'])
    .where('routine_id', '=', routineId)
    .where('ended_at', 'is', null)
    .where('launch', 'in', LAUNCHES[kind]);
  if (sources) query = query.where('source', 'in', sources);
  return query
    .orderBy('seq')
    .limit(limit ?? null)
    .execute();
}
