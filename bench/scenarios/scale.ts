import { sql } from 'kysely';
import { createApp } from '../../src/http/app.js';
import { watchdogSweep } from '../../src/ledger/watchdog.js';
import { loadConfig } from '../../src/platform/config.js';
import { createLog } from '../../src/platform/log.js';
import { openPlatform } from '../../src/platform/platform.js';
import { countSweep } from '../../src/runs/counts.js';
import { features, wire } from '../../src/wiring/features.js';
import { workflowOf } from '../../test/support/rondo-client.js';
import { interleaved } from '../load.js';
import { median, table, target } from '../report.js';
import { TWO_STEPS, withStack, type Stack } from '../stack.js';

const RUNS_PER_ROUTINE = 100;
const WORKFLOW = JSON.stringify(workflowOf(TWO_STEPS));

const PAGES = {
  "A collection's runs": 'runs/big',
  'Its failed runs': 'runs/big?status=failed',
  "A task's runs": 'db/trajectories/big/task-1',
  "A task's stats": 'db/stats/big/task-1',
  Routines: 'routines/big?limit=50',
  'One routine': 'routines/big/task-2/r1',
  'Its runs': 'routines/big/task-2/r1/runs',
  'Its ledger': 'routines/big/task-2/r1/fires?limit=50',
};

/** Hourly routines over ten tasks, each with a hundred past runs, of which one in twenty failed. */
function seed(routines: number) {
  const runs = routines * RUNS_PER_ROUTINE;
  return `
    set session_replication_role = replica;
    insert into collections (name, description) values ('big', '');
    insert into tasks (collection_id, name, description, workflow, metadata)
      select 1, 'task-' || n, '', '${WORKFLOW}', '{}' from generate_series(1, 10) n;
    insert into routines (id, collection_id, task_id, name, description, cadence, init_params_overrides, status,
        overlap_policy, catchup_window_secs, failing_after, active_since, schedule_id, created_at, updated_at)
      select n, 1, n % 10 + 1, 'r' || n, '', '{"type": "interval", "every_secs": 3600}', '{}', 'running',
        'skip', 3600, 3, now() - interval '1 year', 's' || n, now(), now() from generate_series(1, ${routines}) n;
    insert into runs (id, collection_id, collection_name, task_name, workflow_id, status, launch, source, definition,
        init_params, moment, routine_id, lineage, author, depth, due_at, created_at, started_at, ended_at, updated_at)
      select lpad(n::text, 20, '0'), 1, 'big', 'task-' || (routine % 10 + 1), 'w' || n,
        case when random() < 0.05 then 'failed' else 'completed' end, 'sent', 'schedule', '${WORKFLOW}',
        '{}', '{}', routine, '{}', 'bench', 0, at, at, at, at, at
      from generate_series(0, ${runs - 1}) n, lateral (select n % ${routines} + 1 as routine,
        date_bin('1 hour', now() - interval '1 minute', 'epoch') - (${RUNS_PER_ROUTINE - 1} - n / ${routines}) * interval '1 hour' as at) made;
    insert into run_steps (run_id, position, name, key, status, inputs, outputs, started_at, ended_at)
      select id, position, (array['greet', 'sign'])[position + 1], id, 'completed', '{}', '{"text": "Hello"}', due_at, due_at
      from runs, generate_series(0, 1) position;
    insert into fires (routine_id, due_at, source, outcome, trajectory_id, created_at)
      select routine_id, due_at, 'schedule', 'started', id, due_at from runs;
    insert into run_counts select 1, task_name, status, count(*), 0, true from runs group by 2, 3;
    reset session_replication_role;
    analyze`;
}

/** The app and the watchdog alone, in this process: the reconciler would make 10,000 Schedules. */
async function open(
  stack: Stack,
  routines: number,
  onStop: (undo: () => Promise<unknown>) => void,
) {
  await stack.sql(`create database size_${routines}`);
  const config = loadConfig({
    ...stack.env,
    DATABASE_URL: stack.env.DATABASE_URL.replace(/postgres$/, `size_${routines}`),
  });
  const deps = wire(
    await openPlatform(config, { log: createLog(config), hasWorker: false, onStop }),
  );
  const watchdog = watchdogSweep(deps);
  const execute = (text: string) => sql.raw(text).execute(deps.db);
  await execute(seed(routines));
  await countSweep(deps.db).run();
  const app = createApp(deps, {
    routes: features.flatMap((feature) => feature.routes?.(deps) ?? []),
    middleware: [],
  });
  return {
    async get(path: string) {
      const reply = await app.request(`/api/v1/${path}`, {
        headers: { authorization: `Bearer ${config.adminToken}` },
      });
      if (!reply.ok) throw new Error(`${path}: ${await reply.text()}`);
      await reply.text();
    },
    makeAllDue: () =>
      execute(
        `update routines set next_audit_at = now(), audited_until = now() - interval '61 minutes'`,
      ),
    async pass() {
      while (await watchdog.run());
    },
  };
}

async function timedMs(work: () => Promise<unknown>) {
  const startedAt = performance.now();
  await work();
  return performance.now() - startedAt;
}

export const scale = () =>
  withStack(async (stack) => {
    const undos: (() => Promise<unknown>)[] = [];
    const sizes = {
      small: await open(stack, 1000, (undo) => undos.push(undo)),
      large: await open(stack, 10_000, (undo) => undos.push(undo)),
    };
    await stack.sql('checkpoint');
    const compare = async (
      name: string,
      rounds: number,
      measure: (size: typeof sizes.small) => Promise<number>,
    ) => {
      const { small, large } = await interleaved(sizes, rounds, measure);
      return [name, median(small), median(large), median(large) / median(small)] as [
        string,
        number,
        number,
        number,
      ];
    };
    const pages: [string, number, number, number][] = [];
    for (const [name, path] of Object.entries(PAGES))
      pages.push(await compare(name, 200, (size) => timedMs(() => size.get(path))));
    const busy = await compare("The watchdog's pass, all due", 3, (size) =>
      size.makeAllDue().then(() => timedMs(size.pass)),
    );
    const quiet = await compare("The watchdog's pass, none due", 50, (size) => timedMs(size.pass));

    table(
      'Ten times the data',
      ['Median ms', '100,000 runs, 1,000 routines', '1,000,000 runs, 10,000 routines', 'Ratio'],
      [...pages, busy, quiet],
    );
    target('The worst page', Math.max(...pages.map((row) => row[3])), { atMost: 1.5 });
    target("The watchdog's pass", busy[3], { atMost: 10 });
    for (const undo of undos.reverse()) await undo();
  });
