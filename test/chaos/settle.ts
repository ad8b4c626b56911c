import { waitFor } from '../support/wait.js';
import { pauseTimedRoutines } from './scenario.js';
import { orphanSchedules } from './schedules.js';
import type { World } from './world.js';

const PATIENCE_MS = 300_000;

const UNFINISHED = `
  select 'run ' || id || ' of ' || task_name || ' is ' || status as what from runs
    where status in ('pending', 'running')
  union all select 'step ' || name || ' of ' || run_id || ' is running' from run_steps
    where status = 'running'
  union all select 'event ' || id || ' is not dispatched' from events where dispatched_at is null
  union all select 'callback ' || id || ' is pending' from deliveries where status = 'pending'
  union all select 'recommendation ' || id || ' is ' || status from recommendations
    where status in ('pending', 'approved')
  union all select 'message ' || id || ' is ' || status from messages
    where role = 'user' and status <> 'read'
  union all select 'Schedule of ' || name || ' is not written' from routines where sync_at <= now()
  union all select 'outbox holds ' || call::text from outbox`;

/** Everything that Rondo or Temporal still has in hand. */
export async function unfinishedWork({ cluster }: World) {
  const work = (await cluster.sql(UNFINISHED)).map(({ what }) => `The ${what}.`);
  if (work.length > 0) return work;
  const { workflow } = cluster.temporal;
  for await (const { workflowId } of workflow.list({ query: 'ExecutionStatus = "Running"' })) {
    // The list lags.
    const { status } = await workflow.getHandle(workflowId).describe();
    if (status.name === 'RUNNING') work.push(`The workflow ${workflowId} is running.`);
  }
  return work;
}

/** Lets Rondo finish by itself. What it has not finished in time is left for the checks to name. */
export async function settle(world: World) {
  const patiently = (probe: () => Promise<boolean>) =>
    waitFor(probe, { timeoutMs: PATIENCE_MS, intervalMs: 500 }).catch(() => {});
  await patiently(() => hasCaughtUp(world));
  await pauseTimedRoutines(world);
  await patiently(async () => (await unfinishedWork(world)).length === 0);
  await patiently(async () => (await orphanSchedules(world)).length === 0);
}

/** A pause drops the fires still on their way, so it waits for those that an outage held up. */
async function hasCaughtUp({ cluster, journal }: World) {
  for (const { name, policy, paused } of journal.timed) {
    if (paused) continue;
    const [{ is_live, has_missed }] = await cluster.sql(
      `select bool_or(outcome = 'started' and due_at > $2) as is_live,
              bool_or(outcome = 'missed' and due_at <= $2) as has_missed
       from fires join routines on routines.id = routine_id where name = $1`,
      [name, new Date(journal.calmAt)],
    );
    const [{ is_audited }] = await cluster.sql(
      'select audited_until >= $2 as is_audited from routines where name = $1',
      [name, new Date(journal.calmAt)],
    );
    if (!is_live || !is_audited || (policy === 'allow_all' && has_missed)) return false;
  }
  return true;
}
