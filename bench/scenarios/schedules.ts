import { setTimeout as sleep } from 'node:timers/promises';
import { forEachLimited } from '../../src/platform/concurrency.js';
import { waitFor } from '../../test/support/wait.js';
import { interleaved } from '../load.js';
import { median, percentile, spread, table, target } from '../report.js';
import { TWO_STEPS, withStack, type Stack } from '../stack.js';

const BURST = 500;
/** Time enough to create a burst's Schedules before they are due. */
const LEAD_SECS = 30;
const IDLE_FIRES = 15;
const LONG = { timeoutMs: 300_000, intervalMs: 500 };

const indexes = (count: number) => [...Array(count).keys()];

const LATENESS = `
  select extract(epoch from s.started_at - r.due_at)::float * 1000 as ms
  from runs r join run_steps s on s.run_id = r.id and s.position = 0 order by r.seq`;

/** Both kinds create `count` Schedules of one interval, and give the lateness of the first `fires`. */
type Kind = (
  stack: Stack,
  count: number,
  everySecs: () => number,
  fires: number,
) => Promise<{ latenessMs: number[]; readsMs?: number[]; inLedger?: number }>;

const bare: Kind = async (stack, count, everySecs, fires) => {
  const baselines = await stack.baselines();
  const every = everySecs() * 1000;
  await forEachLimited(indexes(count), 8, (index) =>
    stack.temporal.schedule.create({
      scheduleId: `bare-${index}`,
      spec: { intervals: [{ every }] },
      action: { type: 'startWorkflow', workflowType: 'scheduled', taskQueue: 'baselines' },
    }),
  );
  assertNotYetDue(every);
  const latenessMs: number[] = [];
  await waitFor(async () => latenessMs.push(...(await baselines.latenessMs())) >= fires, LONG);
  return { latenessMs: latenessMs.slice(0, fires) };
};

const routines: Kind = async (stack, count, everySecs, fires) => {
  const c = await (await stack.rondo()).collection();
  await c.createTask('two', TWO_STEPS, { name: 'Ada' });
  const cadence = cadenceOf(everySecs());
  await forEachLimited(indexes(count), 8, (index) =>
    c.createRoutine('two', { name: `r${index}`, cadence }),
  );
  assertNotYetDue(everySecs() * 1000);
  const readsMs: number[] = [];
  await waitFor(async () => {
    const sentAt = performance.now();
    const { total } = await c.get(`runs/${c.name}?limit=20&status=completed`);
    if (total > 0) readsMs.push(performance.now() - sentAt);
    return total >= fires;
  }, LONG);
  const [{ n }] = await stack.sql(`select count(*)::int as n from fires where outcome = 'started'`);
  return {
    latenessMs: (await stack.sql(LATENESS)).map((row) => row.ms).slice(0, fires),
    readsMs,
    inLedger: n,
  };
};

/** An interval as long as a time since 1970 is due at that time; a routine says it as a cron. */
function cadenceOf(everySecs: number) {
  if (everySecs < 1e9) return { type: 'interval', every_secs: everySecs };
  const at = new Date(everySecs * 1000);
  return {
    type: 'cron',
    expression: `${at.getUTCSeconds()} ${at.getUTCMinutes()} ${at.getUTCHours()} * * *`,
  };
}

function assertNotYetDue(everyMs: number) {
  if (everyMs > 1e12 && Date.now() > everyMs - 2000)
    throw new Error('The Schedules took too long to create: raise LEAD_SECS.');
}

/** The same moment on every call: LEAD_SECS after the first. */
function soon() {
  let dueSecs: number | undefined;
  return () => (dueSecs ??= Math.ceil(Date.now() / 1000) + LEAD_SECS);
}

export async function burst() {
  const results = await interleaved({ bare, routines }, 2, (kind) =>
    withStack((stack) => kind(stack, BURST, soon(), BURST)),
  );
  const at = (name: keyof typeof results, share: number) =>
    results[name].map((one) => percentile(one.latenessMs, share) / 1000);
  table(
    `${BURST} due in one second`,
    ['Seconds late', 'Median', '99th percentile'],
    [
      ['Bare Schedules', spread(at('bare', 0.5)), spread(at('bare', 0.99))],
      ['Routines', spread(at('routines', 0.5)), spread(at('routines', 0.99))],
    ],
  );
  const sum = (values: number[]) => values.reduce((a, b) => a + b);
  target(
    "99th percentile over bare Schedules'",
    sum(at('routines', 0.99)) / sum(at('bare', 0.99)),
    { atMost: 1.25 },
  );
  target(
    'Fires in the ledger as started',
    Math.min(...results.routines.map((one) => one.inLedger!)),
    { atLeast: BURST },
  );
  target(
    'Slowest read meanwhile, ms',
    Math.max(...results.routines.flatMap((one) => one.readsMs!)),
    { atMost: 250 },
  );
}

export async function idle() {
  const results = await interleaved({ bare, routines }, 1, (kind) =>
    withStack(async (stack) => {
      await sleep(1000);
      // The first fires warm the process up.
      return (await kind(stack, 1, () => 2, IDLE_FIRES + 2)).latenessMs.slice(2);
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
