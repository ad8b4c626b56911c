import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ScheduleNotFoundError } from '@temporalio/client';
import { Worker } from '@temporalio/worker';
import { describe, expect, it } from 'vitest';
import { startPostgres, startTemporal } from '../../src/embedded/index.js';
import { packagePath } from '../../src/platform/package-path.js';
import { say as says, startMockModel } from '../support/mock-model.js';
import { startReceiver } from '../support/receiver.js';
import { newInstallation } from '../support/rondo.js';
import { tempDir } from '../support/temp-dir.js';
import { waitFor } from '../support/wait.js';

const say = { activity: 'text_echo', text: 'x' };

describe.concurrent('nothing is lost', () => {
  it('when a worker is killed in mid-run, and no recorded step runs again', async ({
    onTestFinished,
  }) => {
    let hold = true;
    const receiver = await startReceiver(({ path }) =>
      path === '/second' && hold ? new Promise(() => {}) : undefined,
    );
    const rondo = await newInstallation({ RONDO_HEARTBEAT_TIMEOUT_SECS: '4' });
    onTestFinished(() => rondo.close().then(receiver.close));
    await rondo.start('api');
    expect(await rondo.admin.request('GET', 'health')).toMatchObject({
      status: 503,
      body: { detail: 'Down: worker.' },
    });
    const worker = await rondo.spawn('worker');
    const c = await rondo.collection();
    const call = (path: string) => ({
      activity: 'http',
      url: receiver.url + path,
      retry: { max_attempts: 1 },
    });
    await c.createTask('t', {
      first: call('/first'),
      say,
      second: call('/second'),
      third: call('/third'),
    });

    const { trajectory_id, workflow_id } = await c.start('t');
    await waitFor(() => receiver.requests.length === 2);
    await worker.kill();
    hold = false;
    await rondo.spawn('worker');

    const run = await c.ended(trajectory_id);
    expect(run.status).toBe('completed');
    expect(receiver.requests.map((one) => [one.path, one.headers['idempotency-key']])).toEqual(
      ['first', 'second', 'second', 'third'].map((step) => [`/${step}`, run.steps[step].key]),
    );
    const handle = rondo.temporal.workflow.getHandle(workflow_id);
    await handle.result();
    const workflowBundle = { codePath: packagePath('dist/workflow-bundle.js') };
    await Worker.runReplayHistory({ workflowBundle }, await handle.fetchHistory(), workflow_id);
  });

  it('while Temporal is down, and a routine paused or deleted then never runs again', async ({
    onTestFinished,
  }) => {
    const dir = tempDir();
    let temporal = await startTemporal({ dir: join(dir.path, 'temporal') });
    const rondo = await newInstallation({
      TEMPORAL_ADDRESS: temporal.address,
      RONDO_RECONCILE_SECS: '2',
    });
    onTestFinished(() =>
      rondo
        .close()
        .then(() => temporal.stop())
        .then(dir.remove),
    );
    await rondo.start();
    const c = await rondo.collection();
    await c.createTask('t', { say });
    await c.createTask('direct', { say });
    const timed = (name: string) =>
      c.createRoutine('t', { name, cadence: { type: 'interval', every_secs: 1 } });
    const [paused, deleted] = [await timed('paused'), await timed('deleted')];
    const runsOf = async (name: string) =>
      (await c.get(`runs/${c.name}?task=t&limit=500`)).trajectories.filter(
        (run) => run.routine_name === name,
      ).length;
    await waitFor(async () => (await runsOf('paused')) && (await runsOf('deleted')));

    process.kill(temporal.pid, 'SIGKILL');
    const [pausedReply, , born, accepted, refused, health] = await Promise.all([
      c.post(`${paused.path}/pause`),
      c.delete(deleted.path),
      timed('born'),
      c.start('direct'),
      c.request('POST', `run-sync/${c.name}/direct`),
      c.request('GET', 'health'),
    ]);
    const before = [await runsOf('paused'), await runsOf('deleted')];
    expect(pausedReply).toMatchObject({
      paused: true,
      warnings: [expect.stringContaining('Temporal')],
    });
    expect(accepted.run_id).toBeNull();
    expect(refused).toMatchObject({ status: 503, body: { code: 'temporal_unavailable' } });
    expect(health).toMatchObject({ status: 503, body: { detail: 'Down: temporal.' } });

    temporal = await startTemporal({ dir: temporal.dir, port: temporal.port });
    expect((await c.ended(accepted.trajectory_id)).status).toBe('completed');
    const describe = (routine) => rondo.temporal.schedule.getHandle(routine.schedule_id).describe();
    await waitFor(async () => (await describe(paused)).state.paused);
    await waitFor(() =>
      describe(deleted).then(
        () => false,
        (error) => error instanceof ScheduleNotFoundError,
      ),
    );
    await waitFor(async () => (await runsOf(born.name)) >= 2);
    expect([await runsOf('paused'), await runsOf('deleted')]).toEqual(before);
    expect((await c.get(`db/stats/${c.name}/direct`)).total).toBe(1);
  });

  it('while Postgres is down, and neither a step nor a model call that ends then is repeated', async ({
    onTestFinished,
  }) => {
    const dir = tempDir();
    let postgres = await startPostgres({ dir: join(dir.path, 'postgres') });
    let answer = () => {};
    const receiver = await startReceiver(() => new Promise<void>((resolve) => (answer = resolve)));
    const rondo = await newInstallation({ DATABASE_URL: postgres.url });
    onTestFinished(() =>
      rondo
        .close()
        .then(receiver.close)
        .then(() => postgres.stop())
        .then(dir.remove),
    );
    await rondo.start();
    const model = await startMockModel();
    onTestFinished(model.stop);
    let reply = () => {};
    const asked = model.script(
      'Hello',
      () => new Promise((resolve) => (reply = () => resolve(says('Hi')))),
    );
    const c = await rondo.collection(model.env);
    await c.createTask('t', { call: { activity: 'http', url: receiver.url }, say });
    await c.createTask('chat', { chat: { activity: 'litellm_chat', prompt: 'Hello' } });
    const [{ trajectory_id }, chat] = [await c.start('t'), await c.start('chat')];
    await waitFor(() => receiver.requests.length && asked.length);

    await postgres.stop();
    answer();
    reply();
    expect(await c.request('GET', `tasks/${c.name}`)).toMatchObject({
      status: 503,
      body: { code: 'postgres_unavailable' },
    });
    expect((await c.request('GET', 'health')).body.detail).toBe('Down: postgres.');
    await sleep(1000);
    postgres = await startPostgres({ dir: postgres.dir, port: postgres.port });

    expect((await c.ended(trajectory_id)).status).toBe('completed');
    expect((await c.ended(chat.trajectory_id)).status).toBe('completed');
    expect([receiver.requests.length, asked.length]).toEqual([1, 1]);
  });
});
