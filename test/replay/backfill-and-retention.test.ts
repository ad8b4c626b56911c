import { describe, expect, it } from 'vitest';
import { RETENTION_SWEEP } from '../../src/retention/retention.js';
import { startReceiver } from '../support/receiver.js';
import { useRondo } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

const rondo = useRondo({
  RONDO_RETENTION_DAYS: '30',
  RONDO_MAX_BULK_RUNS: '5',
  RONDO_BULK_RUNS_PER_SEC: '1',
});

const AROUND_A_CLOCK_CHANGE = { start: '2024-03-30T01:30:00Z', end: '2024-04-01T00:30:00Z' };
const DUE_TIMES = ['2024-03-30T01:30:00Z', '2024-03-31T01:00:00Z', '2024-04-01T00:30:00Z'];

async function nightly(body = {}, steps = {}) {
  const c = await rondo.collection();
  const save = { activity: 'save_text_file', text: '{{ init_params.night }}' };
  await c.createTask('t', { save, ...steps }, { night: '' });
  const routine = await c.createRoutine('t', {
    cadence: { type: 'cron', expression: '30 2 * * *', timezone: 'Europe/Berlin' },
    init_params_overrides: { night: '{{date}} {{time}}' },
    paused: true,
    ...body,
  });
  return {
    c,
    routine,
    ask: (request: object) => c.request('POST', `${routine.path}/backfill`, request),
    backfill: (request = {}) =>
      c.post(`${routine.path}/backfill`, { ...AROUND_A_CLOCK_CHANGE, ...request }),
    fires: () => c.get(`${routine.path}/fires`),
  };
}

describe.concurrent('a backfill', () => {
  it.each(['skip', 'allow_all'])(
    'runs each due time once, with its own date and time (%s)',
    async (overlap_policy) => {
      const { c, backfill, fires } = await nightly({ overlap_policy });
      expect(await backfill({ dry_run: true })).toMatchObject({ count: 3, due_times: DUE_TIMES });
      expect(await fires()).toEqual([]);

      const replies = await Promise.all([backfill(), backfill()]);
      const runs = await Promise.all(replies.flatMap((reply) => reply.trajectory_ids).map(c.ended));

      expect(runs.map((run) => `${run.init_params.night} ${run.status}`).sort()).toEqual([
        '2024-03-30 02:30:00 completed',
        '2024-03-31 03:00:00 completed',
        '2024-04-01 02:30:00 completed',
      ]);
      expect((await fires()).reverse()).toMatchObject(
        DUE_TIMES.map((due_at) => ({ due_at, source: 'backfill', outcome: 'started' })),
      );
      expect((await backfill({ end: '2024-04-02T12:00:00Z' })).due_times).toEqual([
        '2024-04-02T00:30:00Z',
      ]);
    },
  );

  it('spaces out the runs of a routine that allows overlaps', async () => {
    const { c, backfill } = await nightly({ overlap_policy: 'allow_all' });
    const askedAt = Date.now();
    const third = await c.ended((await backfill()).trajectory_ids[2]);
    expect(Date.parse(third.started_at)).toBeGreaterThanOrEqual(askedAt + 2000);
  });

  it('takes the place of the misses that it makes good', async () => {
    const hour_utc = (new Date().getUTCHours() + 12) % 24;
    const { routine, backfill, fires } = await nightly({
      cadence: { type: 'daily', hour_utc },
      paused: false,
    });
    await rondo.sql(
      `update routines set audited_until = now() - interval '96 hours', next_audit_at = now(),
         active_since = now() - interval '96 hours' where id = $1`,
      [routine.id],
    );
    await waitFor(async () => (await fires()).length === 4);
    const missed = await fires();

    await backfill({ start: missed[2].due_at, end: missed[1].due_at });

    const outcomes = ['missed', 'started', 'started', 'missed'];
    expect(await fires()).toMatchObject(
      missed.map(({ due_at }, n) => ({ due_at, outcome: outcomes[n] })),
    );
    const rest = await backfill({ start: missed[3].due_at, end: '2100-01-01T00:00:00Z' });
    expect(rest.due_times).toEqual([missed[3].due_at, missed[0].due_at]);
  });

  it('offers again a due time whose run was cancelled before it began', async () => {
    const { c, backfill } = await nightly({}, { nap: { activity: 'sleep', seconds: 3600 } });
    const { trajectory_ids } = await backfill();
    await c.post(`trajectory/${c.name}/t/${trajectory_ids[2]}/cancel`);
    expect((await backfill()).due_times).toEqual([DUE_TIMES[2]]);
  });

  it('refuses a range that is backwards or too long, and a routine without due times', async () => {
    const { c, routine, ask } = await nightly();
    const refusal = async (range: object) => {
      const { status, body } = await ask({ ...AROUND_A_CLOCK_CHANGE, ...range });
      return `${status} ${body.detail}`;
    };
    expect(await refusal({ end: '2020-01-01T00:00:00Z' })).toBe(
      '400 end must not be before start.',
    );
    expect(await refusal({ start: '1970-01-01T00:00:00Z' })).toMatch(/^400 .*RONDO_MAX_BULK_RUNS/);
    await c.patch(routine.path, { cadence: { type: 'manual' } });
    expect(await refusal({})).toMatch(/^400 .*no due times/);
  });
});

describe.concurrent('retention', () => {
  const prunedUntil = (isPruned: () => Promise<boolean>) =>
    waitFor(() => {
      rondo.deps.sweeper.wake(RETENTION_SWEEP);
      return isPruned();
    });

  it('prunes old runs and fires, and a backfill does not run them again unasked', async () => {
    const { c, routine, ask, backfill, fires } = await nightly();
    const runs = await Promise.all((await backfill()).trajectory_ids.map(c.ended));
    const old = runs.slice(0, 2).map((run) => run.trajectory_id);
    await rondo.sql("update runs set ended_at = now() - interval '31 days' where id = any($1)", [
      old,
    ]);
    await rondo.sql(
      "update fires set created_at = now() - interval '31 days' where trajectory_id = any($1)",
      [old],
    );

    await prunedUntil(async () => (await fires()).length === 1);

    expect(await c.get(`${routine.path}/runs`)).toMatchObject([
      { trajectory_id: runs[2].trajectory_id },
    ]);
    const files = runs.map((run) => c.request('GET', `file/${run.steps.save.outputs.path}`));
    expect((await Promise.all(files)).map((reply) => reply.status)).toEqual([404, 404, 200]);
    expect(await ask(AROUND_A_CLOCK_CHANGE)).toMatchObject({
      status: 409,
      body: { code: 'range_pruned', pruned_until: DUE_TIMES[1] },
    });
    expect((await backfill({ force: true })).due_times).toEqual(DUE_TIMES.slice(0, 2));
  });

  it('prunes old events, and spares recent ones and runs that are still open', async () => {
    const { c, routine } = await nightly({}, { nap: { activity: 'sleep', seconds: 3600 } });
    const { trajectory_id } = await c.post(`${routine.path}/run-now`);
    await rondo.sql("update runs set created_at = now() - interval '31 days' where id = $1", [
      trajectory_id,
    ]);
    await rondo.sql(
      `insert into events (id, collection_id, type, payload, lineage, created_at, dispatched_at)
       select 'aged-' || days, $1, 'aged', '{}', '{}', now() - days * interval '1 day', now()
       from unnest(array[29, 31]) days`,
      [c.id],
    );
    const events = () => rondo.sql("select id from events where type = 'aged'");

    await prunedUntil(async () => (await events()).length < 2);

    expect(await events()).toEqual([{ id: 'aged-29' }]);
    expect((await c.trajectory(trajectory_id)).ended_at).toBeNull();
  });

  it('spares an old run while its callback is still being tried', async ({ onTestFinished }) => {
    const receiver = await startReceiver(() => ({
      status: 503,
      headers: { 'retry-after': '3600' },
    }));
    onTestFinished(receiver.close);
    const { c } = await nightly();
    const runs = [await c.run('t', {}, { webhook_url: receiver.url }), await c.run('t')];
    const ids = runs.map((run) => run.trajectory_id);
    await rondo.sql("update runs set ended_at = now() - interval '31 days' where id = any($1)", [
      ids,
    ]);
    const kept = () => rondo.sql('select id from runs where id = any($1)', [ids]);

    await prunedUntil(async () => (await kept()).length < 2);

    expect(await kept()).toEqual([{ id: ids[0] }]);
  });

  it('is not blocked by any table that refers to what it prunes', async () => {
    const blocking = await rondo.sql(
      `select conname from pg_constraint where confdeltype not in ('c', 'n')
         and confrelid in ('runs'::regclass, 'events'::regclass, 'fires'::regclass)`,
    );
    expect(blocking).toEqual([]);
  });
});
