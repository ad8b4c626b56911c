import { waitFor } from '../support/wait.js';
import type { CheckName } from './checks/index.js';
import { ERRANDS } from './errands.js';
import { addTimedRoutine, pauseTimedRoutines } from './scenario.js';
import { SECRETS } from './secrets.js';
import { settle } from './settle.js';
import type { World } from './world.js';

type Sabotage = (world: World) => Promise<unknown>;

/** While `work` lasts, Postgres runs `statement` on each row that is written to the table. */
async function tampering(
  { cluster }: World,
  name: string,
  { table, statement }: { table: string; statement: string },
  work: () => Promise<unknown>,
) {
  await cluster.sql(`
    create function ${name}() returns trigger language plpgsql
      as $$ begin ${statement}; return new; end $$;
    create trigger ${name} before insert on ${table} for each row execute function ${name}()`);
  await work().finally(() => cluster.sql(`drop function ${name} cascade`));
}

const firstTicket = (tickets: Map<string, unknown>, kind: string) =>
  [...tickets.keys()].find((ticket) => ticket.startsWith(`${kind}-`))!;

const firstRunId = ({ journal }: World, kind: string) =>
  journal.runs.get(firstTicket(journal.runs, kind))!.trajectoryId;

/** For each check, a way to break its guarantee from outside. Rondo's own code knows of none. */
const SABOTAGES: Record<CheckName, Sabotage> = {
  /** An accepted run vanishes. */
  runs: (world) => world.cluster.sql('delete from runs where id = $1', [firstRunId(world, 'text')]),

  /** An event is accepted, and stored as if it had been dispatched. */
  events: (world) =>
    tampering(world, 'swallow', { table: 'events', statement: 'new.dispatched_at := now()' }, () =>
      ERRANDS.event(world, 'event-swallowed'),
    ),

  /** A message is accepted, and stored as if it had been answered. */
  messages(world) {
    const statement = "new.status := 'read'; new.outcome := 'answered'";
    return tampering(world, 'ignore', { table: 'messages', statement }, () =>
      ERRANDS.message(world, 'message-ignored'),
    );
  },

  /** The ledger loses a skip. */
  ledger: ({ cluster }) =>
    cluster.sql(`delete from fires where id = (
      select id from fires where reason = 'overlap' order by due_at limit 1)`),

  /** A run is open, and no workflow or sweep will end it. */
  finished: (world) =>
    world.cluster.sql("update runs set status = 'running', ended_at = null where id = $1", [
      firstRunId(world, 'sync'),
    ]),

  /** A routine that was made with `skip` allows overlaps for a moment. */
  async overlap(world) {
    const { sql } = world.cluster;
    const setPolicy = (policy: string) =>
      sql("update routines set overlap_policy = $1, sync_at = now() where name = 'lax'", [policy]);
    await addTimedRoutine(world, 'calls', { name: 'lax', policy: 'skip', everySecs: 1 });
    await setPolicy('allow_all');
    const open = "select from runs where routine_name = 'lax' and status = 'running'";
    await waitFor(async () => (await sql(open)).length > 1);
    await setPolicy('skip');
    await pauseTimedRoutines(world);
  },

  /** A finished run loses its steps and is handed to Temporal again. */
  steps: (world) =>
    world.cluster.sql(
      `with forgotten as (delete from run_steps where run_id = $1)
       update runs set status = 'pending', started_at = null, ended_at = null, launch = 'due',
         check_at = now(), workflow_id = workflow_id || '-again', temporal_run_ids = '{}'
       where id = $1`,
      [firstRunId(world, 'calls')],
    ),

  /** A run is accepted with a callback, and stored without. */
  callbacks(world) {
    const statement = "if new.task_name = 'failing' then new.webhook_url := null; end if";
    return tampering(world, 'mute', { table: 'runs', statement }, () =>
      ERRANDS.failing(world, 'failing-muted'),
    );
  },

  /** An approval gets a second pull request. */
  async approvals({ journal, outside: { github, repository } }) {
    const title = firstTicket(journal.decisions, 'approve');
    await repository.push('again', 'ticket.txt', title);
    await github.octokit.pulls.create({ ...repository.at, title, head: 'again', base: 'main' });
  },

  /** A pause is undone. */
  schedules: ({ cluster, journal }) =>
    cluster.sql("update routines set status = 'running' where name = $1", [
      firstTicket(journal.schedules, 'pause-routine'),
    ]),

  /** A workflow gets a secret as its argument. */
  async secrets({ cluster: { temporal } }) {
    const args = [{ trajectoryId: SECRETS.environment }];
    await temporal.workflow.execute('flowWorkflow', {
      workflowId: 'leak',
      taskQueue: 'rondo',
      args,
    });
    await waitFor(async () => (await temporal.workflow.count('WorkflowId = "leak"')).count);
  },

  /** Postgres refuses one write, in a way that Rondo does not expect. */
  async service(world) {
    await world.cluster.sql('create sequence refusals');
    const statement = "if nextval('refusals') = 1 then raise 'sabotage'; end if";
    await tampering(world, 'refuse', { table: 'routines', statement }, () =>
      ERRANDS['delete-routine'](world, 'refused'),
    );
  },
};

/** Breaks these guarantees of a world that has settled, and lets it settle again. */
export async function sabotage(world: World, names: CheckName[]) {
  for (const name of names.filter((one) => one !== 'finished')) await SABOTAGES[name](world);
  await settle(world);
  // Last, because nothing settles after it.
  if (names.includes('finished')) await SABOTAGES.finished(world);
}
