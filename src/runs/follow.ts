import { WorkflowNotFoundError } from '@temporalio/client';
import { sql } from 'kysely';
import type { Deps } from '../deps.js';
import { addSecs } from '../platform/clock.js';
import { forEachLimited } from '../platform/concurrency.js';
import type { Sweep } from '../platform/sweeper.js';
import { endRun, type Ending } from './end-run.js';
import { dueForCheck } from './launch.js';
import type { Run } from './tables.js';

const BATCH_SIZE = 50;
const VISIBILITY_LAG_SECS = 60;

type Followed = Pick<Run, 'id' | 'workflow_id' | 'status' | 'parent_id'>;
const COLUMNS = ['id', 'workflow_id', 'status', 'parent_id'] as const;

/** Ends the record of a run whose workflow closed without doing so. */
export async function followRun(deps: Deps, run: Followed): Promise<void> {
  const ending = await endingOf(deps, run);
  if (ending) await deps.transact((tx) => endRun(deps, tx, run.id, ending));
}

async function endingOf(deps: Deps, run: Followed): Promise<Ending | undefined> {
  try {
    const { status } = await deps.temporal.call(({ workflow }) =>
      workflow.getHandle(run.workflow_id).describe(),
    );
    if (status.name === 'TERMINATED' || status.name === 'CANCELLED') {
      return {
        status: 'cancelled',
        error: `Its workflow was ${status.name.toLowerCase()} in Temporal.`,
      };
    }
    if (!['COMPLETED', 'FAILED', 'TIMED_OUT'].includes(status.name)) return undefined;
    return {
      status: 'failed',
      error: `Its workflow closed as ${status.name} before the run ended.`,
    };
  } catch (error) {
    if (!(error instanceof WorkflowNotFoundError)) throw error;
  }
  if (run.status !== 'pending' || run.parent_id === null) {
    return { status: 'failed', error: 'Temporal no longer has its workflow.' };
  }
  const parent = await deps.db
    .selectFrom('runs')
    .select('ended_at')
    .where('id', '=', run.parent_id)
    .executeTakeFirst();
  if (parent?.ended_at === null) return undefined;
  return { status: 'cancelled', error: 'Its parent run ended before starting it.' };
}

/** Asks after every open run, less often as it ages. Slow for a long run, but never wrong. */
export function followSweep(deps: Deps): Sweep {
  return {
    name: 'follow-runs',
    everyMs: 2000,
    async run() {
      const now = deps.clock.now();
      const runs = await deps.db
        .updateTable('runs')
        .set({
          check_at: sql`${now}::timestamptz + least(
            greatest(${now}::timestamptz - created_at, interval '10 seconds'), interval '10 minutes')`,
        })
        .where('id', '=', dueForCheck('sent', now, BATCH_SIZE))
        .returning(COLUMNS)
        .execute();
      await forEachLimited(runs, 2, (run) => followRun(deps, run));
    },
  };
}

/** Notices a termination within seconds, by one query however many runs are open. */
export function terminationSweep(deps: Deps): Sweep {
  const { db, temporal, clock } = deps;
  let lastPass = clock.now();
  return {
    name: 'find-terminated-runs',
    everyMs: Math.min(3, deps.config.reconcileSecs) * 1000,
    async run() {
      const now = clock.now();
      const open = db.selectFrom('runs').select(COLUMNS).where('check_at', 'is not', null);
      if (await open.limit(1).executeTakeFirst()) {
        const since = addSecs(lastPass, -VISIBILITY_LAG_SECS).toISOString();
        const query = `TaskQueue = "${temporal.taskQueue}" AND ExecutionStatus = "Terminated" AND CloseTime > "${since}"`;
        const { executions } = await temporal.call(({ workflowService }) =>
          workflowService.listWorkflowExecutions({ namespace: temporal.namespace, query }),
        );
        const ids = executions.map((one) => one.execution?.workflowId ?? '');
        const runs = ids.length ? await open.where('workflow_id', 'in', ids).execute() : [];
        await forEachLimited(runs, 2, (run) => followRun(deps, run));
      }
      lastPass = now;
    },
  };
}
