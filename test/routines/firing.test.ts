import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { ScheduleNotFoundError } from '@temporalio/client';
import { describe, expect, it } from 'vitest';
import { startReceiver } from '../support/receiver.js';
import { useRondo } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

const rondo = useRondo({ RONDO_RECONCILE_SECS: '2' });

const EVERY_SECOND = { type: 'interval', every_secs: 1 };
const DAILY = { type: 'weekly', day_of_week: 'mon', hour_utc: 0, minute_utc: 7 };

const scheduleOf = (routine) => rondo.temporal.schedule.getHandle(routine.schedule_id);
const isGone = (routine) =>
  scheduleOf(routine)
    .describe()
    .then(
      () => false,
      (error) => error instanceof ScheduleNotFoundError,
    );

async function quickRoutine(body: object) {
  const c = await rondo.collection();
  await c.createTask(
    't',
    { say: { activity: 'text_echo', text: '{{ init_params.a }} {{ init_params.b }}' } },
    { a: 'A', b: 'B' },
  );
  const routine = await c.createRoutine('t', body);
  return { c, routine, runs: (query = '') => c.get(`${routine.path}/runs${query}`) };
}

/** A routine whose runs each wait in an http step until the test lets them go. */
async function slowRoutine(body: object, onTestFinished) {
  const waiting: (() => void)[] = [];
  const gate = await startReceiver(() => new Promise<void>((resolve) => waiting.push(resolve)));
  const c = await rondo.collection();
  const steps = {
    wait: { activity: 'http', url: gate.url },
    say: { activity: 'text_echo', text: '{{ init_params.a }}' },
  };
  await c.createTask('t', steps, { a: 'old' });
  const routine = await c.createRoutine('t', { cadence: EVERY_SECOND, ...body });
  onTestFinished(async () => {
    await c.request('DELETE', routine.path);
    await gate.close();
  });
  return {
    c,
    routine,
    waiting,
    runs: async (query = '') => (await c.get(`${routine.path}/runs${query}`)).reverse(),
    fires: () => c.get(`${routine.path}/fires`),
  };
}

describe.concurrent('a timed routine', () => {
  it('fires by itself, with its overrides over the task as it is then', async () => {
    const overrides = { a: '{{date}}T{{time}}Z {{schedule.name}}' };
    const { c, routine, runs } = await quickRoutine({
      name: 'tick',
      cadence: EVERY_SECOND,
      init_params_overrides: overrides,
    });
    const [run] = await waitFor(async () =>
      (await runs('?status=completed')).length ? runs('?status=completed') : null,
    );

    expect(run).toMatchObject({ triggered_by_routine_id: routine.id, source: 'schedule' });
    expect(run.steps.say.outputs.text).toBe(`${run.due_at} tick B`);
    expect(run.workflow_id).toBe(`${routine.schedule_id}-${run.due_at}`);
    expect(await c.get(`${routine.path}/fires`)).toContainEqual(
      expect.objectContaining({
        due_at: run.due_at,
        source: 'schedule',
        outcome: 'started',
        trajectory_id: run.trajectory_id,
      }),
    );
    expect((await c.get(routine.path)).last_run_at).not.toBeNull();
    expect((await scheduleOf(routine).describe()).policies).toMatchObject({
      overlap: 'SKIP',
      catchupWindow: 3_600_000,
    });

    expect((await c.request('DELETE', routine.path)).status).toBe(204);
    await waitFor(() => isGone(routine));
    expect((await c.trajectory(run.trajectory_id)).status).toBe('completed');
  });

  it('stops when paused, and brings no burst when resumed', async () => {
    const { c, routine, runs } = await quickRoutine({
      cadence: EVERY_SECOND,
      overlap_policy: 'allow_all',
    });
    await waitFor(async () => (await runs()).length);
    const paused = await c.post(`${routine.path}/pause`);
    expect(paused).toMatchObject({ paused: true, status: 'paused', next_run_at: null });
    await waitFor(async () => (await scheduleOf(routine).describe()).state.paused);
    await sleep(3000);
    const resumed = await c.post(`${routine.path}/resume`);
    const dueTimes = async () => (await runs()).map((run) => Date.parse(run.due_at));
    await waitFor(async () =>
      (await dueTimes()).some((time) => time >= Date.parse(resumed.updated_at)),
    );

    const whilePaused = (time: number) =>
      time > Date.parse(paused.updated_at) && time < Date.parse(resumed.updated_at);
    expect((await dueTimes()).filter(whilePaused)).toEqual([]);
    await c.delete(routine.path);
  });

  it('skips while a run is under way, and applies a PATCH from the next fire on', async ({
    onTestFinished,
  }) => {
    const { c, routine, waiting, runs } = await slowRoutine({}, onTestFinished);
    await waitFor(() => waiting.length);
    await c.patch(routine.path, { init_params_overrides: { a: 'new' } });
    await waitFor(
      async () => (await scheduleOf(routine).describe()).info.numActionsSkippedOverlap >= 2,
    );
    expect(await runs()).toHaveLength(1);

    waiting[0]!();
    await waitFor(() => waiting.length === 2);
    const [first, second] = await runs();
    expect(first.steps.say.outputs.text).toBe('old');
    expect(second.init_params.a).toBe('new');
  });

  it('skips for a run-now, which its Schedule cannot see', async ({ onTestFinished }) => {
    const { c, routine, fires } = await slowRoutine({ paused: true }, onTestFinished);
    const { trajectory_id } = await c.post(`${routine.path}/run-now`);
    await c.post(`${routine.path}/resume`);
    const skipped = await waitFor(async () =>
      (await fires()).find((fire) => fire.outcome === 'skipped'),
    );
    expect(skipped).toMatchObject({
      reason: 'overlap',
      blocked_by: trajectory_id,
      trajectory_id: null,
    });
  });
});

describe.concurrent('overlap policies', () => {
  it('allow_all runs side by side', async ({ onTestFinished }) => {
    const { waiting, runs } = await slowRoutine({ overlap_policy: 'allow_all' }, onTestFinished);
    await waitFor(() => waiting.length >= 3);
    expect((await runs('?status=running')).length).toBeGreaterThanOrEqual(3);
  });

  it('allow_all spreads out the fires that an outage left behind', async () => {
    const cadence = { type: 'interval', every_secs: 600 };
    const { routine, runs } = await quickRoutine({ cadence, overlap_policy: 'allow_all' });
    await rondo.sql(`update routines set active_since = now() - interval '1 day' where id = $1`, [
      routine.id,
    ]);
    // A backfill sends old due times all at once, as a Schedule does when its server returns.
    const [start, end] = [55, 15].map((minutes) => new Date(Date.now() - minutes * 60_000)) as [
      Date,
      Date,
    ];
    await waitFor(() => scheduleOf(routine).describe());
    await scheduleOf(routine).backfill({ start, end, overlap: 'ALLOW_ALL' });

    const stale = await waitFor(async () => {
      const done = (await runs('?status=completed')).filter((run) => new Date(run.due_at) <= end);
      return done.length === 4 && done;
    });
    const waitedMs = stale.map((run) => Date.parse(run.started_at) - Date.parse(run.created_at));
    expect(Math.min(...waitedMs)).toBeGreaterThanOrEqual(500);
  });

  it('buffer_one keeps the first waiter and skips the rest', async ({ onTestFinished }) => {
    const { c, waiting, runs, fires } = await slowRoutine(
      { overlap_policy: 'buffer_one' },
      onTestFinished,
    );
    await waitFor(
      async () => waiting.length && (await fires()).some((fire) => fire.outcome === 'skipped'),
    );
    const [first, second, ...others] = await runs();
    expect([first.status, second.status, others]).toEqual(['running', 'pending', []]);
    waiting[0]!();
    await waitFor(() => waiting.length === 2);
    expect((await c.trajectory(second.trajectory_id)).status).toBe('running');
  });

  it('buffer_all runs every fire in turn, until a pause drops those that wait', async ({
    onTestFinished,
  }) => {
    const { c, routine, waiting, runs } = await slowRoutine(
      { overlap_policy: 'buffer_all' },
      onTestFinished,
    );
    await waitFor(async () => waiting.length && (await runs('?status=pending')).length >= 3);
    waiting[0]!();
    await waitFor(() => waiting.length === 2);
    await c.post(`${routine.path}/pause`);
    const [first, second, ...others] = (await runs()).map((run) => run.status);
    expect([first, second, ...new Set(others)]).toEqual(['completed', 'running', 'cancelled']);
  });

  it('cancel_other ends the older run before the newer one starts', async ({ onTestFinished }) => {
    const cadence = { type: 'interval', every_secs: 3 };
    const { runs } = await slowRoutine({ overlap_policy: 'cancel_other', cadence }, onTestFinished);
    const [first, second] = await waitFor(async () => {
      const begun = (await runs()).filter((run) => run.started_at);
      return begun.length >= 2 && begun;
    });
    expect(first).toMatchObject({
      status: 'cancelled',
      error: expect.stringContaining('cancel_other'),
    });
    expect(Date.parse(second.started_at)).toBeGreaterThanOrEqual(Date.parse(first.ended_at));
  });
});

describe.concurrent('races', () => {
  it('twenty creates of one name give one routine and one Schedule', async () => {
    const c = await rondo.collection();
    await c.createTask('t', { say: { activity: 'text_echo', text: 'x' } });
    const create = () =>
      c.request('POST', `routines/${c.name}/t`, { name: 'same', cadence: DAILY });
    const statuses = (await Promise.all(Array.from({ length: 20 }, create))).map(
      (reply) => reply.status,
    );
    expect(statuses.sort()).toEqual([201, ...Array(19).fill(409)]);

    const [routine] = await c.get(`routines/${c.name}`);
    const listed = await waitFor(async () => {
      const ids: string[] = [];
      for await (const { scheduleId } of rondo.temporal.schedule.list())
        if (scheduleId.includes(c.name)) ids.push(scheduleId);
      return ids.length > 0 && ids;
    });
    expect(listed).toEqual([routine.schedule_id]);
  });

  it('five run-now calls at once give five runs', async () => {
    const { c, routine, runs } = await quickRoutine({ cadence: DAILY });
    const replies = await Promise.all(
      Array.from({ length: 5 }, () => c.post(`${routine.path}/run-now`)),
    );
    for (const { trajectory_id } of replies)
      expect((await c.ended(trajectory_id)).status).toBe('completed');
    expect(await runs()).toHaveLength(5);
  });

  it('racing edits leave the Schedule as the row is', async () => {
    const { c, routine } = await quickRoutine({ cadence: DAILY });
    await Promise.all(
      Array.from({ length: 8 }, (_, hour_utc) =>
        c.patch(routine.path, { cadence: { type: 'daily', hour_utc } }),
      ),
    );
    await waitFor(async () => (await c.get(routine.path)).warnings.length === 0);
    const { next_run_at } = await c.get(routine.path);
    expect((await scheduleOf(routine).describe()).info.nextActionTimes[0]).toEqual(
      new Date(next_run_at),
    );
  });
});

describe.concurrent('the reconciler', () => {
  it('undoes a pause, an edit and a deletion made in Temporal', async () => {
    const { routine } = await quickRoutine({ cadence: DAILY });
    const schedule = scheduleOf(routine);
    const { spec } = await waitFor(() => schedule.describe());
    await schedule.pause();
    await waitFor(async () => !(await schedule.describe()).state.paused);
    await schedule.update((old) => ({ ...old, spec: { intervals: [{ every: '100 days' }] } }));
    await waitFor(async () => isDeepStrictEqual((await schedule.describe()).spec, spec));
    await schedule.delete();
    await waitFor(() => schedule.describe());
  });

  it("removes an orphan, and leaves somebody else's Schedule alone", async () => {
    const make = async (schedule_id: string) => {
      const action = { type: 'startWorkflow', workflowType: 'x', taskQueue: 'x' } as const;
      await rondo.temporal.schedule.create({ scheduleId: schedule_id, spec: {}, action });
      return { schedule_id };
    };
    const foreign = await make(`${rondo.env.RONDO_TASK_QUEUE}-other.a.b.c.1`);
    const orphan = await make(`${rondo.env.RONDO_TASK_QUEUE}.a.b.c.999`);
    await waitFor(() => isGone(orphan));
    expect(await isGone(foreign)).toBe(false);
  });

  it('takes the Schedule away from a routine that becomes manual', async () => {
    const { c, routine } = await quickRoutine({ cadence: DAILY });
    await waitFor(() => scheduleOf(routine).describe());
    expect(await c.patch(routine.path, { cadence: { type: 'manual' } })).toMatchObject({
      next_run_at: null,
      schedule_id: null,
    });
    await waitFor(() => isGone(routine));
  });
});
