import { describe, expect, it } from 'vitest';
import { admitScheduledFire } from '../../src/fires/scheduled.js';
import { iso } from '../../src/platform/clock.js';
import { startReceiver } from '../support/receiver.js';
import { unique, useRondo } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';
import { ECHO, entriesFor, EVERY_SECOND, thisSecond } from './support.js';

// The reconciler stays out of the way, so that a test can silence a Schedule.
const rondo = useRondo({ RONDO_MISSED_AFTER_SECS: '2', RONDO_RECONCILE_SECS: '3600' });

const DAY_MS = 86_400_000;
/** Due once a day, as far from now as can be, so that it never fires during a test. */
const DAILY = { type: 'daily', hour_utc: (new Date().getUTCHours() + 12) % 24 };

async function newRoutine(body: object, steps: Record<string, object> = ECHO) {
  const c = await rondo.collection();
  await c.createTask('t', steps);
  const routine = await c.createRoutine('t', body);
  return {
    c,
    routine,
    fires: (query = ''): Promise<any[]> => c.get(`${routine.path}/fires?${query}`),
    async events(type: string) {
      const query =
        'select payload from events where collection_id = $1 and type = $2 order by seq';
      return (await rondo.sql(query, [c.id, type])).map((row) => row.payload);
    },
    /** Leaves the row as an outage of everything since `time` would have. */
    silentSince: (time: number) =>
      rondo.sql(
        `update routines set audited_until = $2, next_audit_at = $2,
           active_since = $2::timestamptz - interval '1 minute' where id = $1`,
        [routine.id, new Date(time)],
      ),
  };
}

describe.concurrent('the ledger', () => {
  it('names the run that made the Schedule drop a fire', async ({ onTestFinished }) => {
    const gate = await startReceiver(() => new Promise(() => {}));
    const steps = { wait: { activity: 'http', url: gate.url } };
    const { c, routine, fires } = await newRoutine({ cadence: EVERY_SECOND }, steps);
    onTestFinished(async () => {
      await c.delete(routine.path);
      await gate.close();
    });
    await waitFor(() => gate.requests.length);
    const [{ trajectory_id }] = await fires('outcome=started');

    const first = thisSecond() + 1000;
    for (const entry of await entriesFor(c, routine.path, first, first + 3000)) {
      expect(entry).toMatchObject({ outcome: 'skipped', reason: 'overlap', trajectory_id: null });
      expect(entry.blocked_by).toBe(trajectory_id);
    }
  });

  it('reports a Schedule that has gone quiet', async () => {
    const { c, routine, events } = await newRoutine({
      cadence: EVERY_SECOND,
      overlap_policy: 'allow_all',
    });
    await waitFor(async () => (await c.get(routine.path)).last_outcome === 'completed');
    await rondo.temporal.schedule.getHandle(routine.schedule_id).delete();

    const first = thisSecond() + 3000;
    const entries = await entriesFor(c, routine.path, first, first + 3000);
    expect(entries.map((entry) => entry.outcome)).toEqual(Array(4).fill('missed'));
    expect(await events('routine.missed')).toContainEqual(
      expect.objectContaining({ routine_id: routine.id, routine_name: routine.name }),
    );
    await c.delete(routine.path);
  });

  it('is complete up to a pause and from a resume, and silent in between', async () => {
    const { c, routine, fires } = await newRoutine({ cadence: EVERY_SECOND });
    await waitFor(async () => (await fires()).length);
    const pausedAt = Date.parse((await c.post(`${routine.path}/pause`)).updated_at);
    await waitFor(() => Date.now() > pausedAt + 4000);
    const resumedAt = Date.parse((await c.post(`${routine.path}/resume`)).updated_at);

    const up = (time: number) => Math.ceil(time / 1000) * 1000;
    await entriesFor(c, routine.path, up(Date.parse(routine.created_at)), up(pausedAt) - 1000);
    await entriesFor(c, routine.path, up(resumedAt), up(resumedAt) + 2000);
    const times = (await fires()).map((fire) => Date.parse(fire.due_at));
    expect(times.filter((time) => time >= pausedAt && time < resumedAt)).toEqual([]);
    await c.delete(routine.path);
  });

  it('accounts for the old cadence when it is changed', async () => {
    const { c, routine, fires, silentSince } = await newRoutine({ cadence: DAILY });
    await silentSince(Date.now() - 3 * DAY_MS);
    await c.patch(routine.path, { cadence: { type: 'manual' } });

    const next = Date.parse(routine.next_run_at);
    expect(await fires()).toMatchObject(
      [1, 2, 3].map((days) => ({ due_at: iso(new Date(next - days * DAY_MS)), outcome: 'missed' })),
    );
    expect((await c.get(routine.path)).last_outcome).toBe('missed');
  });

  it('holds a year of missed seconds in one row and one alert, and lists each', async () => {
    const cadence = { type: 'cron', expression: '* * * * * *', timezone: 'Europe/Berlin' };
    const { c, routine, fires, events, silentSince } = await newRoutine({ cadence, paused: true });
    const since = thisSecond() - 365 * DAY_MS;
    await silentSince(since);
    await rondo.sql("update routines set status = 'running', next_audit_at = now() where id = $1", [
      routine.id,
    ]);

    const grown = await waitFor(async () => (await fires('collapse=true'))[0]);
    await waitFor(async () => (await fires('collapse=true'))[0].count > grown.count);
    const [row, ...others] = await fires('collapse=true');
    expect(others).toEqual([]);
    expect(row.first_due_at).toBe(iso(new Date(since + 1000)));
    expect(row.count).toBe((Date.parse(row.due_at) - since) / 1000);
    await entriesFor(c, routine.path, since + 1000, since + 5000);
    // The silence may have entered a new hour since the first audit.
    expect((await events('routine.missed')).length).toBeLessThanOrEqual(2);
    await c.delete(routine.path);
  });

  it('turns a miss into a start when the fire was only late, and pages across both', async () => {
    const body = { cadence: DAILY, catchup_window_secs: (30 * DAY_MS) / 1000 };
    const { c, routine, fires, silentSince } = await newRoutine(body);
    await silentSince(Date.now() - 5 * DAY_MS);
    await waitFor(async () => (await fires()).length === 5);
    const dueAt = (await fires())[2].due_at;

    const fire = { routineId: routine.id, scheduleId: routine.schedule_id, dueAt, firstRunId: 'a' };
    await admitScheduledFire(rondo.deps, fire, unique('workflow'));
    await c.post(`${routine.path}/run-now`);

    const all = await fires();
    expect(all.map((one) => one.outcome).join()).toBe(
      'started,missed,missed,started,missed,missed',
    );
    const paged = await fires('limit=1');
    for (const last of paged) {
      paged.push(...(await fires(`limit=1&before=${last.due_at}&before_id=${last.id}`)));
    }
    expect(paged).toEqual(all);
    expect(await fires('outcome=missed')).toHaveLength(4);
  });

  it('runs the newest due time when a fire from before a change has been in its way', async () => {
    const body = { cadence: DAILY, catchup_window_secs: DAY_MS / 1000 };
    const { routine, fires, silentSince } = await newRoutine(body);
    const dueAt = (daysAgo: number) =>
      iso(new Date(Date.parse(routine.next_run_at) - daysAgo * DAY_MS));
    const fire = { routineId: routine.id, scheduleId: routine.schedule_id, firstRunId: 'a' };
    const deliver = () =>
      admitScheduledFire(rondo.deps, { ...fire, dueAt: dueAt(2) }, unique('workflow'));
    expect(await deliver()).toMatchObject({ status: 'dropped' });
    expect(await fires()).toEqual([]);

    await silentSince(Date.now() - DAY_MS);
    expect(await deliver()).toMatchObject({ status: 'dropped' });
    expect(await fires()).toMatchObject([{ due_at: dueAt(1), outcome: 'started' }]);
  });

  it('runs the newest due time when a stale fire has been holding up the Schedule', async () => {
    const body = { cadence: DAILY, catchup_window_secs: DAY_MS / 1000 };
    const { c, routine, fires, silentSince } = await newRoutine(body);
    await silentSince(Date.now() - 3 * DAY_MS);
    const dueAt = iso(new Date(Date.parse(routine.next_run_at) - 3 * DAY_MS));

    const fire = { routineId: routine.id, scheduleId: routine.schedule_id, dueAt, firstRunId: 'a' };
    expect(await admitScheduledFire(rondo.deps, fire, unique('workflow'))).toMatchObject({
      status: 'missed',
    });

    await waitFor(async () => (await fires()).length === 3);
    const entries = await fires();
    expect(entries.map((one) => one.outcome)).toEqual(['started', 'missed', 'missed']);
    expect(await c.ended(entries[0].trajectory_id)).toMatchObject({
      status: 'completed',
      due_at: entries[0].due_at,
    });
  });
});

describe.concurrent('alerts', () => {
  it('come once when a routine keeps failing, and once when it recovers', async ({
    onTestFinished,
  }) => {
    let status = 400;
    const service = await startReceiver(() => ({ status }));
    onTestFinished(service.close);
    const steps = { call: { activity: 'http', url: service.url } };
    const { c, routine, events } = await newRoutine({ cadence: { type: 'manual' } }, steps);
    const fire = async (reply: number) => {
      status = reply;
      await c.ended((await c.post(`${routine.path}/run-now`)).trajectory_id);
      const { last_outcome, consecutive_failures } = await c.get(routine.path);
      const alerts = [await events('routine.failing'), await events('routine.recovered')];
      return [last_outcome, consecutive_failures, ...alerts.map((list) => list.length)];
    };

    expect(await fire(400)).toEqual(['failed', 1, 0, 0]);
    expect(await fire(200)).toEqual(['completed', 0, 0, 0]);
    expect(await fire(400)).toEqual(['failed', 1, 0, 0]);
    expect(await fire(400)).toEqual(['failed', 2, 0, 0]);
    expect(await fire(400)).toEqual(['failed', 3, 1, 0]);
    expect(await fire(400)).toEqual(['failed', 4, 1, 0]);
    expect(await fire(200)).toEqual(['completed', 0, 1, 1]);
    await c.patch(routine.path, { failing_after: 1 });
    expect(await fire(400)).toEqual(['failed', 1, 2, 1]);
    expect((await events('routine.failing'))[0]).toMatchObject({
      routine_name: routine.name,
      consecutive_failures: 3,
      error: expect.stringContaining('400'),
    });
  });
});

describe.concurrent('previews', () => {
  const cadence = { type: 'cron', expression: '30 2 * * *', timezone: 'Europe/Berlin' };
  const from = '2027-03-27T00:00:00Z';

  it('agree for a saved and an unsaved cadence, and with next_run_at', async () => {
    const { c, routine } = await newRoutine({ cadence: DAILY });
    expect((await c.get(`${routine.path}/upcoming`))[0]).toBe(routine.next_run_at);

    await c.patch(routine.path, { cadence, paused: true });
    const times = ['2027-03-27T01:30:00Z', '2027-03-28T01:00:00Z', '2027-03-29T00:30:00Z'];
    expect(await c.get(`${routine.path}/upcoming?count=3&from=${from}`)).toEqual(times);
    expect(await c.post('cadences/preview', { cadence, from, count: 3 })).toEqual({
      description: 'At 02:30 (Europe/Berlin)',
      times,
    });
  });

  it.each([
    [{ cadence: { ...cadence, expression: '0 0 30 2 *' } }, 'never fires'],
    [{ cadence, count: 1001 }, 'count'],
    [{ cadence, from: 'tomorrow' }, 'from must be an ISO 8601 time'],
    [{}, 'cadence is required'],
  ])('refuse %j', async (body, cause) => {
    expect(await rondo.admin.request('POST', 'cadences/preview', body)).toMatchObject({
      status: 400,
      body: { detail: expect.stringContaining(cause) },
    });
  });
});
