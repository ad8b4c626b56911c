import { WorkflowExecutionAlreadyStartedError } from '@temporalio/client';
import { sql, type RawBuilder } from 'kysely';
import type { ChildRun } from '../../workflows/contract.js';
import { addSecs } from '../platform/clock.js';
import { forEachLimited } from '../platform/concurrency.js';
import { RondoError } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import { searchAttributesFor, type Facets } from '../platform/search-attributes.js';
import type { Sweep } from '../platform/sweeper.js';
import type { Temporal } from '../platform/temporal.js';
import { LAUNCH_SWEEP } from './create-run.js';
import type { Run } from './tables.js';

export const FLOW_WORKFLOW = 'flowWorkflow';

const BATCH_SIZE = 32;
const CLAIM_SECS = 8;

const COLUMNS = [
  'id',
  'workflow_id',
  'collection_name',
  'task_name',
  'routine_name',
  'source',
] as const;
type Launchable = Pick<Run, (typeof COLUMNS)[number]>;

export function facetsOf(run: Launchable): Facets {
  const { collection_name, task_name, routine_name, source } = run;
  return { collection: collection_name, task: task_name, routine: routine_name, trigger: source };
}

/** How a run's workflow is started, by Rondo or by a parent workflow. */
export function startOf(temporal: Temporal, run: Launchable): ChildRun {
  const by = run.routine_name ? `${run.routine_name}, ${run.source}` : run.source;
  return {
    trajectoryId: run.id,
    workflowId: run.workflow_id,
    summary: `${run.collection_name}/${run.task_name} (${by})`.slice(0, 200),
    searchAttributes: searchAttributesFor(temporal, facetsOf(run)),
  };
}

/** Starts a run's workflow, and gives Temporal's run id if this call was the one that did. */
export async function launchRun(temporal: Temporal, run: Launchable): Promise<string | null> {
  const { trajectoryId, workflowId, summary, searchAttributes } = startOf(temporal, run);
  try {
    const handle = await temporal.call((client) =>
      client.workflow.start(FLOW_WORKFLOW, {
        workflowId,
        taskQueue: temporal.taskQueue,
        args: [{ trajectoryId }],
        workflowIdReusePolicy: 'REJECT_DUPLICATE',
        requestEagerStart: temporal.eager,
        staticSummary: summary,
        typedSearchAttributes: searchAttributes,
      }),
    );
    return handle.firstExecutionRunId;
  } catch (error) {
    if (error instanceof WorkflowExecutionAlreadyStartedError) return null;
    throw error;
  }
}

/** For a request that has recorded its run: if Temporal is away, the sweep starts it later. */
export function launchOrLeave(
  { temporal, log }: Pick<Platform, 'temporal' | 'log'>,
  run: Launchable,
): Promise<string | null> {
  return launchRun(temporal, run).catch((error: unknown) => {
    log.warn({ err: error, trajectory_id: run.id }, 'A run will start when Temporal takes it.');
    return null;
  });
}

/** A pending run is its own outbox entry: this starts each one that nobody else has. */
export function launchSweep({ db, temporal, clock, log }: Platform): Sweep {
  const launch = async (run: Launchable): Promise<void> => {
    try {
      await launchRun(temporal, run);
    } catch (error) {
      if (error instanceof RondoError) throw error;
      return log.error({ err: error, trajectory_id: run.id }, 'Temporal refused to start a run.');
    }
    await db
      .updateTable('runs')
      .set({ launch: 'sent' })
      .where('id', '=', run.id)
      .where('launch', '=', 'due')
      .execute();
  };
  return {
    name: LAUNCH_SWEEP,
    everyMs: 500,
    async run() {
      const now = clock.now();
      const runs = await db
        .updateTable('runs')
        .set({ check_at: addSecs(now, CLAIM_SECS) })
        .where('id', '=', dueForCheck('due', now, BATCH_SIZE))
        .returning([...COLUMNS, 'seq'])
        .execute();
      runs.sort((a, b) => a.seq - b.seq);
      await forEachLimited(runs, 8, launch);
      return runs.length === BATCH_SIZE;
    },
  };
}

/** Matches the ids of runs whose `check_at` has come and that no other process is claiming. */
export function dueForCheck(launch: Run['launch'], now: Date, limit: number): RawBuilder<string> {
  return sql<string>`any(array(
    select id from runs where launch = ${launch} and check_at <= ${now}
    order by check_at limit ${limit} for no key update skip locked))`;
}
