import type { FlowResult, ScheduledFire } from '../../workflows/contract.js';
import type { Deps } from '../deps.js';
import { addSecs } from '../platform/clock.js';
import type { Tx } from '../platform/database.js';
import { findRoutine } from '../routines/store.js';
import type { Routine } from '../routines/tables.js';
import { findRun } from '../runs/store.js';
import type { Run } from '../runs/tables.js';
import { isDueTime, lastDueTimes } from '../time/due-times.js';
import { admitFire } from './admit.js';
import { pacedLaunch } from './backlog.js';
import { settledFire, type Fire } from './ledger.js';

type Admitted = { run: Run } | FlowResult;

/** Even an idle server starts a fire a little late, which is not an outage. */
const MIN_WINDOW_SECS = 2;

/** A Schedule has started a workflow. Gives its run, or why the row says that there is none. */
export function admitScheduledFire(
  deps: Deps,
  fire: ScheduledFire,
  workflowId: string,
): Promise<Admitted> {
  return deps.transact(async (tx) => {
    const routine = await findRoutine(tx, fire.routineId, { lock: true });
    if (routine?.schedule_id !== fire.scheduleId || fire.dueAt === null) {
      return dropped('No routine owns this Schedule.');
    }
    const dueAt = new Date(fire.dueAt);
    const settled = await settledFire(tx, routine.id, dueAt);
    if (settled) return resume(tx, settled, fire, workflowId);

    const refusal = untimely(routine, dueAt, deps.clock.now());
    if (refusal?.status === 'missed' || dueAt < routine.active_since)
      await catchUp(deps, tx, routine);
    if (refusal) return refusal;
    const launch = (await pacedLaunch(deps, tx, routine, dueAt)) ?? { by: 'workflow', workflowId };
    const admission = await admitFire(deps, tx, routine, { source: 'schedule', dueAt, launch });
    if (admission.outcome === 'skipped') return { status: 'skipped', reason: admission.detail };
    const { run } = admission;
    return run.workflow_id === workflowId ? { run } : { status: 'queued', trajectoryId: run.id };
  });
}

/** These leave no entry: the first two were never due, and the watchdog accounts for the third. */
function untimely(routine: Routine, dueAt: Date, now: Date): FlowResult | undefined {
  if (routine.status !== 'running' || dueAt < routine.active_since) {
    return dropped('The routine was paused or changed.');
  }
  if (!routine.cadence || !isDueTime(routine.cadence, dueAt) || dueAt > addSecs(now, 60)) {
    return dropped('The routine is not due at this time; to run it by hand, use run-now.');
  }
  if (now > addSecs(dueAt, catchUpSecs(routine))) {
    return { status: 'missed', reason: 'It is later than the catch-up window allows.' };
  }
  return undefined;
}

/** How late a fire may arrive and still run. */
export function catchUpSecs(routine: Routine): number {
  return Math.max(routine.catchup_window_secs, MIN_WINDOW_SECS);
}

/**
 * While a stale fire waited for a worker, a Schedule that skips overlaps dropped every newer one.
 * The newest may still be inside the catch-up window, and then it is owed a run.
 */
async function catchUp(deps: Deps, tx: Tx, routine: Routine): Promise<void> {
  if (routine.status !== 'running' || routine.overlap_policy !== 'skip' || !routine.cadence) return;
  const now = deps.clock.now();
  const [dueAt] = lastDueTimes(routine.cadence, addSecs(now, -catchUpSecs(routine)), now, 1);
  if (!dueAt || dueAt < routine.active_since || (await settledFire(tx, routine.id, dueAt))) return;
  await admitFire(deps, tx, routine, { source: 'schedule', dueAt, launch: { by: 'sweep' } });
}

/** A retry or a reset of the workflow that made the run goes on with it. Any other is a repeat. */
async function resume(
  tx: Tx,
  settled: Fire,
  fire: ScheduledFire,
  workflowId: string,
): Promise<Admitted> {
  const run = settled.trajectory_id ? await findRun(tx, settled.trajectory_id) : undefined;
  const [firstRunId = fire.firstRunId] = run?.temporal_run_ids ?? [];
  if (run?.workflow_id === workflowId && firstRunId === fire.firstRunId) return { run };
  return dropped(`This due time is in the ledger already, as ${settled.outcome}.`);
}

function dropped(reason: string): FlowResult {
  return { status: 'dropped', reason };
}
