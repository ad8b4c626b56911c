import { sql, type RawBuilder } from 'kysely';
import type { Db } from '../platform/database.js';
import type { Platform } from '../platform/platform.js';
import type { Temporal } from '../platform/temporal.js';
import type { Gauge } from './exposition.js';

const TEMPORAL_TIMEOUT_MS = 3000;
const WORKFLOW_TASKS = 1;
const ACTIVITY_TASKS = 2;

/** How things stand now. Asked at each scrape, and so true of the whole installation. */
export async function readGauges({ db, temporal }: Platform): Promise<Gauge[]> {
  const [stored, backlog] = await Promise.all([
    storedCounts(db),
    temporalBacklog(temporal).catch(() => undefined),
  ]);
  const { pending, running, failing, ...queues } = stored;
  return [
    {
      name: 'rondo_queue_depth',
      help: 'Work that waits its turn, by queue.',
      samples: samplesBy('queue', { ...queues, ...backlog }),
    },
    {
      name: 'rondo_open_runs',
      help: 'Runs that have not ended, by status.',
      samples: samplesBy('status', { pending, running }),
    },
    {
      name: 'rondo_failing_routines',
      help: 'Running routines whose failures in a row have reached their failing_after.',
      samples: [[{}, failing]],
    },
    {
      name: 'rondo_temporal_up',
      help: 'Whether Temporal answered this scrape.',
      samples: [[{}, Number(backlog !== undefined)]],
    },
  ];
}

function samplesBy(label: string, values: Record<string, number>): Gauge['samples'] {
  return Object.entries(values).map(([name, value]) => [{ [label]: name }, value]);
}

type StoredCounts = Record<
  'pending' | 'running' | 'failing' | 'held_runs' | 'events' | 'outbox' | 'callbacks',
  number
>;

/** None of these reads a table's history: each has a partial index, or a table that stays small. */
function storedCounts(db: Db): Promise<StoredCounts> {
  const runs = (status: string): RawBuilder<number> =>
    sql`(select coalesce(sum(runs), 0)::bigint from run_counts where status = ${status})`;
  const rows = (source: string): RawBuilder<number> =>
    sql`(select count(*) from ${sql.raw(source)})`;
  const held = "runs where routine_id is not null and ended_at is null and launch = 'held'";
  return db
    .selectNoFrom([
      runs('pending').as('pending'),
      runs('running').as('running'),
      rows("routines where failing and status = 'running'").as('failing'),
      rows(held).as('held_runs'),
      rows('events where dispatched_at is null').as('events'),
      rows('outbox').as('outbox'),
      rows("deliveries where status = 'pending'").as('callbacks'),
    ])
    .executeTakeFirstOrThrow();
}

async function temporalBacklog(temporal: Temporal): Promise<Record<string, number>> {
  const backlog = async (name: string, taskQueueType: number): Promise<number> => {
    const { namespace } = temporal;
    const request = { namespace, taskQueue: { name }, taskQueueType, reportStats: true };
    const { stats } = await temporal.call(
      ({ workflowService }) => workflowService.describeTaskQueue(request),
      TEMPORAL_TIMEOUT_MS,
    );
    return Number(stats?.approximateBacklogCount ?? 0);
  };
  const [workflow_tasks, activity_tasks, slow_tasks, callback_tasks] = await Promise.all([
    backlog(temporal.taskQueue, WORKFLOW_TASKS),
    backlog(temporal.taskQueue, ACTIVITY_TASKS),
    backlog(temporal.slowTaskQueue, ACTIVITY_TASKS),
    backlog(temporal.callbackTaskQueue, ACTIVITY_TASKS),
  ]);
  return { workflow_tasks, activity_tasks, slow_tasks, callback_tasks };
}
