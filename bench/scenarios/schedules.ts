import { setTimeout as sleep } from 'node:timers/promises';
import { forEachLimited } from '../../src/platform/concurrency.js';
import { waitFor } from '../../test/support/wait.js';
import { cpuWatch } from '../cpu.js';
import { interleaved } from '../load.js';
import { median, percentile, spread, table, target } from '../report.js';
import { TWO_STEPS, withStack, type Stack } from '../stack.js';

const BURST = 500;
/** Time enough to create a burst's Schedules before they are due. */
const LEAD_SECS = 40;
const IDLE_FIRES = 15;
const WARM_UP_FIRES = 2;
const LONG = { timeoutMs: 300_000, intervalMs: 500 };

type When = { everySecs: number } | { at: Date };

/** Bare Schedules or routines, on a running process. */
interface Kind {
  pid: number;
  create(index: number, when: When): Promise<unknown>;
  /** Waits for so many fires, and gives how late the first step of each began. */
  latenessMs(fires: number): Promise<number[]>;
  /** How long each read of the API took during that wait. */
  readsMs: number[];
  inLedger(): Promise<number>;
}

async function bare(stack: Stack): Promise<Kind> {
  const baselines = await stack.baselines();
  return {
    pid: baselines.pid,
    create: (index, when) =>
      stack.temporal.schedule.create({
        scheduleId: `bare-${index}`,
        // An interval as long as a time since 1970 is due at that time.
        spec: { intervals: [{ every: 'at' in when ? when.at.getTime() : when.everySecs * 1000 }] },
        action: { type: 'startWorkflow', workflowType: 'scheduled', taskQueue: 'baselines' },
      }),
    async latenessMs(fires) {
      const seen: number[] = [];
      await waitFor(async () => seen.push(...(await baselines.latenessMs())) >= fires, LONG);
      return seen.slice(0, fires);
    },
    readsMs: [],
    inLedger: async () => 0,
  };
}

async function routines(stack: Stack): Promise<Kind> {
  const rondo = await stack.rondo();
  const c = await rondo.collection();
  await c.createTask('two', TWO_STEPS, { name: 'Ada' });
  const readsMs: number[] = [];
  return {
    pid: rondo.pid,
    create: (index, when) =>
      c.createRoutine('two', { name: `r${index}`, cadence: cadenceOf(when) }),
    async latenessMs(fires) {
      await waitFor(async () => {
        const sentAt = performance.now();
        const { total } = await c.get(`runs/${c.name}?limit=20&status=completed`);
        readsMs.push(performance.now() - sentAt);
        return total >= fires;
      }, LONG);
      const rows = await stack.sql(
        `select extract(epoch from s.started_at - r.due_at)::float * 1000 as ms
         from runs r join run_steps s on s.run_id = r.id and s.position = 0 order by r.seq limit $1`,
        [fires],
      );
      return rows.map((row) => row.ms);
    },
    readsMs,
    inLedger: async () => (await stack.sql(`select 1 from fires where outcome = 'started'`)).length,
  };
}

function cadenceOf(when: When) {
  if (!('at' in when)) return { type: 'interval', every_secs: when.everySecs };
  const time = [when.at.getUTCSeconds(), when.at.getUTCMinutes(), when.at.getUTCHours()];
  return { type: 'cron', expression: `${time.join(' ')} * * *` };
}

async function oneBurst(stack: Stack, kind: Kind) {
  const at = new Date((Math.ceil(Date.now() / 1000) + LEAD_SECS) * 1000);
  await forEachLimited([...Array(BURST).keys()], 8, (index) => kind.create(index, { at }));
  const leftMs = at.getTime() - Date.now();
  if (leftMs < 2000) throw new Error('The Schedules took too long to create: raise LEAD_SECS.');
  await sleep(leftMs);
  const used = cpuWatch([kind.pid, stack.pids.postgres, stack.pids.temporal]);
  const latenessMs = await kind.latenessMs(BURST);
  const cpuMs = used().map((ms) => ms / BURST);
  return { latenessMs, cpuMs, readsMs: kind.readsMs, inLedger: await kind.inLedger() };
}

export async function burst() {
  const results = await interleaved({ bare, routines }, 3, (open) =>
    withStack(async (stack) => oneBurst(stack, await open(stack))),
  );
  type Name = keyof typeof results;
  const secs = (name: Name, share: number) =>
    results[name].map((one) => percentile(one.latenessMs, share) / 1000);
  const row = (name: Name) => [
    spread(secs(name, 0.5)),
    spread(secs(name, 0.99)),
    ...[0, 1, 2].map((part) => median(results[name].map((one) => one.cpuMs[part]!))),
  ];
  table(
    `${BURST} due in one second`,
    ['', 'Median s late', '99th percentile', 'Node ms a fire', 'Postgres', 'Temporal'],
    [
      ['Bare Schedules', ...row('bare')],
      ['Routines', ...row('routines')],
    ],
  );
  const ratio = median(secs('routines', 0.99)) / median(secs('bare', 0.99));
  const inLedger = Math.min(...results.routines.map((one) => one.inLedger));
  const readsMs = results.routines.flatMap((one) => one.readsMs);
  target("99th percentile over bare Schedules'", ratio, { atMost: 1.25 });
  target('Fires in the ledger as started', inLedger, { atLeast: BURST });
  target('Slowest read meanwhile, ms', Math.max(...readsMs), { atMost: 250 });
  console.log(`- ${readsMs.length} reads, ms: ${spread(readsMs)}`);
}

export async function idle() {
  const results = await interleaved({ bare, routines }, 2, (open) =>
    withStack(async (stack) => {
      const kind = await open(stack);
      await kind.create(0, { everySecs: 2 });
      return (await kind.latenessMs(WARM_UP_FIRES + IDLE_FIRES)).slice(WARM_UP_FIRES);
    }),
  );
  const [ofBare, ofRoutine] = [results.bare.flat(), results.routines.flat()];
  table(
    'One routine on an idle service',
    ['', 'ms from due time to first step'],
    [
      ['Bare Schedule', spread(ofBare)],
      ['Routine', spread(ofRoutine)],
    ],
  );
  target('Later than the bare Schedule, ms', median(ofRoutine) - median(ofBare), { atMost: 100 });
}
