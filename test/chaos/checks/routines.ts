import { groupBy, type Records } from '../records.js';
import { describeSchedule, orphanSchedules } from '../schedules.js';
import type { TimedRoutine } from '../world.js';
import type { Check } from './check.js';

const runsOf = (records: Records, name: string) =>
  records.runs.filter((run) => run.routine_name === name);

/** Worked out here from the clients' clock, with none of Rondo's own arithmetic. */
function* dueTimes({ everySecs }: TimedRoutine, from: number, until: number) {
  const stepMs = everySecs * 1000;
  for (let at = Math.ceil(from / stepMs) * stepMs; at <= until; at += stepMs) yield at;
}

export const ledger: Check = function* ({ journal }, records) {
  let count = 0;
  for (const routine of journal.timed) {
    const { name, created, paused = created } = routine;
    const fires = records.ledgers.get(name)!;
    const entries = groupBy(fires, (fire) => Date.parse(fire.due_at));
    const possible = new Set(dueTimes(routine, created.askedAt, paused.answeredAt));
    for (const at of possible) {
      const isCertain = at > created.answeredAt && at < paused.askedAt;
      const outcomes = entries(at).map(({ outcome }) => outcome);
      const where = `${name} at ${new Date(at).toISOString()}`;
      if (outcomes.length > 1 || (isCertain && outcomes.length === 0)) {
        yield `${where} has ${outcomes.length} entries.`;
      }
      // No outage here is as long as the catch-up window.
      if (routine.policy === 'allow_all' && at <= journal.calmAt && outcomes[0] === 'missed') {
        yield `${where} was never caught up on.`;
      }
    }
    for (const { due_at } of fires) {
      if (!possible.has(Date.parse(due_at))) yield `${name} was not due at ${due_at}.`;
    }
    yield* startsWithoutRuns(name, fires, runsOf(records, name));
    count += fires.length;
  }
  return count;
};

function* startsWithoutRuns(name: string, fires: any[], runs: any[]) {
  const label = ({ trajectory_id, due_at }: any) => `${trajectory_id} at ${Date.parse(due_at)}`;
  const started = new Set(fires.filter(({ outcome }) => outcome === 'started').map(label));
  for (const run of runs.map(label)) {
    if (!started.delete(run)) yield `${name} has the run ${run}, which its ledger lacks.`;
  }
  for (const fire of started) yield `${name} started ${fire}, which has no run.`;
}

/** By Rondo's times, and by the order in which the service first heard from each run. */
export const overlap: Check = function* ({ journal, outside }, records) {
  const calls = groupBy(outside.effects, ({ ticket, step }) => `${ticket} ${step}`);
  const heard = (run: any, step: string) => calls(`${run.init_params.ticket} ${step}`)[0]?.at;
  let count = 0;
  for (const { name } of journal.timed.filter(({ policy }) => policy !== 'allow_all')) {
    const runs = runsOf(records, name)
      .filter((run) => run.started_at)
      .sort((a, b) => Date.parse(a.started_at) - Date.parse(b.started_at));
    for (const [index, later] of runs.slice(1).entries()) {
      const earlier = runs[index];
      const pair = `${earlier.init_params.ticket} and ${later.init_params.ticket}`;
      if (!(Date.parse(earlier.ended_at) <= Date.parse(later.started_at))) {
        yield `${pair} overlap in the records.`;
      }
      if ((heard(later, 'enter') ?? Infinity) < (heard(earlier, 'leave') ?? 0)) {
        yield `${pair} overlapped at the service.`;
      }
    }
    count += runs.length;
  }
  return count;
};

/** What the clients asked for, what the rows say, and what Temporal has. */
export const schedules: Check = async function* (world, { routines }) {
  const rows = routines.filter(({ cadence }) => cadence);
  const wanted = new Map(world.journal.schedules);
  for (const { name, cadence, paused, schedule_id } of rows) {
    const row = JSON.stringify({ everySecs: cadence.every_secs, paused });
    const asked = JSON.stringify(wanted.get(name));
    const scheduled = JSON.stringify(await describeSchedule(world, schedule_id));
    if (row !== asked) yield `${name} is ${row}, but was last asked to be ${asked}.`;
    if (row !== scheduled) yield `${name} is ${row}, but its Schedule is ${scheduled}.`;
    wanted.delete(name);
  }
  for (const name of wanted.keys()) yield `The routine ${name} is gone.`;
  yield* await orphanSchedules(world);
  return rows.length;
};
