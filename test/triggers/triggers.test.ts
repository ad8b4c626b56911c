import { createServer } from 'node:net';
import { describe, expect, it } from 'vitest';
import { startReceiver } from '../support/receiver.js';
import { useRondo } from '../support/rondo.js';
import { dispatched, publish, routineOn } from '../support/triggered.js';
import { waitFor } from '../support/wait.js';

const rondo = useRondo({
  RONDO_MAX_EVENT_DEPTH: '3',
  RONDO_HEARTBEAT_EVENT_SECS: '1',
  RONDO_HEARTBEAT_TIMEOUT_SECS: '4',
  RONDO_LOG_LEVEL: 'silent',
});

const on = (event: string, filter?: object) => ({ type: 'event', event, filter });
const emits = (type: string) => ({ emit: { activity: 'emit_event', type, payload: { n: 1 } } });
const verdicts = (fires: any[]) => fires.map((fire) => fire.reason ?? fire.outcome);

describe.concurrent('a published event', () => {
  it('fires each matching routine of its collection, and lists what it fired', async () => {
    const [c, other] = [await rondo.collection(), await rondo.collection()];
    const all = await routineOn(c, on('order.paid'));
    const large = await routineOn(c, on('order.paid', { size: ['L', 'XL'] }));
    await routineOn(c, on('order.sent'));
    await routineOn(other, on('order.paid'));
    const small = await publish(c, 'order.paid', { size: 'S' });
    await publish(c, 'order.paid', { size: 'XL' });

    const [newest] = await c.get(`events/${c.name}?type=order.paid&limit=1`);
    expect(newest.fired.map((fire) => fire.routine_name)).toEqual([all.name, large.name]);
    const rest = await c.get(`events/${c.name}?type=order.paid&before=${newest.seq}`);
    expect(rest).toMatchObject([{ id: small.id, fired: [{ routine_name: all.name }] }]);
    expect(await large.payloads(1)).toEqual([{ size: 'XL' }]);
    expect((await other.request('GET', `events/${other.name}/${small.id}`)).status).toBe(404);
  });

  it('is one event however often its id is sent', async () => {
    const c = await rondo.collection();
    const routine = await routineOn(c, on('go'));
    const send = () => c.post(`events/${c.name}`, { type: 'go', id: 'once' });
    const replies = await Promise.all(Array.from({ length: 20 }, send));
    replies.push(await c.post(`events/${c.name}`, { type: 'go' }, { 'idempotency-key': 'once' }));
    expect(new Set(replies.map((reply) => reply.event_id)).size).toBe(1);
    expect(await routine.payloads(1)).toEqual([{}]);
  });

  it('keeps a large payload out of lists, but not out of its own GET', async () => {
    const c = await rondo.collection();
    expect((await publish(c, 'big', 'x'.repeat(100_000))).payload).toHaveLength(100_000);
    const listed = await c.get(`events/${c.name}`);
    expect(listed).toMatchObject([{ payload: null, payload_omitted: true }]);
  });

  it('fires a routine only while it is running', async () => {
    const c = await rondo.collection();
    const routine = await routineOn(c, on('go'), { status: 'draft' });
    await publish(c, 'go', 'draft');
    for (const verb of ['activate', 'pause', 'resume']) {
      await c.post(`${routine.path}/${verb}`);
      await publish(c, 'go', verb);
    }
    await c.patch(routine.path, { trigger: on('other') });
    await publish(c, 'go', 'no longer');
    await publish(c, 'other', 'changed');
    expect(await routine.payloads(3)).toEqual(['activate', 'resume', 'changed']);
  });

  it('is held up by neither a broken routine nor a broken event', async () => {
    const c = await rondo.collection();
    const broken = await routineOn(c, on('go'));
    const sound = await routineOn(c, on('go'));
    await rondo.sql(`
      alter table runs add constraint refuses_runs check (routine_id <> ${broken.id}) not valid;
      alter table fires add constraint refuses_fires check (event_id <> 'evt_bad') not valid`);
    await rondo.sql(
      `insert into events (id, collection_id, type, payload, lineage) values
       ('evt_bad', $1, 'go', '1', '{}'), ('evt_good', $1, 'go', '2', '{}')`,
      [c.id],
    );
    expect((await dispatched(c, 'evt_good')).fired).toMatchObject([
      { outcome: 'skipped', reason: 'invalid', detail: expect.stringContaining('refuses_runs') },
      { outcome: 'started' },
    ]);
    expect((await dispatched(c, 'evt_bad')).dispatch_error).toContain('refuses_fires');
    expect(await sound.payloads(1)).toEqual([2]);
  });
});

describe.concurrent('built-in events', () => {
  it('tell how each run ended', async () => {
    const c = await rondo.collection();
    await c.createTask('good', { say: { activity: 'text_echo', text: 'hi' } });
    await c.createTask('bad', { read: { activity: 'read_text_file', path: 'absent' } });
    const completed = await routineOn(c, on('job.completed', { task_name: ['good', 'bad'] }));
    const failed = await routineOn(c, on('job.failed'));
    const ran = await routineOn(c, on('routine.run', { routine_name: failed.name }));
    const [good, bad] = [await c.run('good'), await c.run('bad')];
    expect(await completed.payloads(1)).toMatchObject([{ job_id: good.trajectory_id }]);
    expect(await failed.payloads(1)).toMatchObject([
      { job_id: bad.trajectory_id, error: expect.stringContaining('absent') },
    ]);
    expect(await ran.payloads(1)).toMatchObject([{ status: 'completed', source: 'event' }]);
  });

  it('include a heartbeat, only where a routine listens', async () => {
    const [c, deaf] = [await rondo.collection(), await rondo.collection()];
    await routineOn(deaf, on('heartbeat'), { status: 'draft' });
    const routine = await routineOn(c, on('heartbeat'));
    const [first, second] = await routine.payloads(2);
    await c.delete(routine.path);
    expect(Date.parse(second.at)).toBeGreaterThan(Date.parse(first.at));
    expect(await deaf.get(`events/${deaf.name}`)).toEqual([]);
  });
});

describe.concurrent('a loop', () => {
  it("stops when a routine hears of its own run's end", async () => {
    const c = await rondo.collection();
    const routine = await routineOn(c, on('job.completed'));
    await c.run(routine.task_name);
    expect(verdicts(await routine.fires(2))).toEqual(['started', 'loop']);
  });

  it('stops when two routines emit for each other, and the next event starts afresh', async () => {
    const c = await rondo.collection();
    const ping = await routineOn(c, on('ping'), {}, emits('pong'));
    const pong = await routineOn(c, on('pong'), {}, emits('ping'));
    for (const count of [2, 4]) {
      await publish(c, 'ping');
      await ping.fires(count);
    }
    expect(verdicts(await ping.fires())).toEqual(['started', 'loop', 'started', 'loop']);
    const [run] = await pong.runs(2);
    const emitted = await dispatched(c, run.steps.emit.outputs.event_id);
    expect(emitted).toMatchObject({ type: 'ping', payload: { n: 1 }, depth: 2 });
  });

  it('stops at the depth limit, though no routine comes twice', async () => {
    const c = await rondo.collection();
    for (const n of [0, 1, 2]) await routineOn(c, on(`e${n}`), {}, emits(`e${n + 1}`));
    const last = await routineOn(c, on('e3'));
    await publish(c, 'e0');
    expect(await last.fires(1)).toMatchObject([
      { reason: 'loop', detail: expect.stringContaining('RONDO_MAX_EVENT_DEPTH') },
    ]);
  });
});

describe.concurrent('guardrails', () => {
  it('end a run and its step in flight at timeout_secs', async () => {
    const c = await rondo.collection();
    const steps = {
      nap: { activity: 'sleep', seconds: 600, continue_on_error: true },
      ...emits('too.late'),
    };
    const routine = await routineOn(c, on('go'), { guardrails: { timeout_secs: 3 } }, steps);
    await publish(c, 'go');
    const [run] = await routine.runs(1);
    expect(run).toMatchObject({ status: 'failed', error: expect.stringContaining('timeout_secs') });
    expect(await c.get(`events/${c.name}?type=too.late`)).toEqual([]);
  });

  it('hang up on a request that is in flight at timeout_secs', async ({ onTestFinished }) => {
    const sockets: { closed: boolean }[] = [];
    const silent = createServer((socket) => sockets.push(socket.resume())).listen(0, '127.0.0.1');
    onTestFinished(() => void silent.close());
    const { port } = (await waitFor(() => silent.address())) as { port: number };
    const c = await rondo.collection();
    const call = { activity: 'http', url: `http://127.0.0.1:${port}`, timeout_secs: 600 };
    const routine = await routineOn(c, on('go'), { guardrails: { timeout_secs: 10 } }, { call });
    await publish(c, 'go');
    const [run] = await routine.runs(1);
    expect(run).toMatchObject({ status: 'failed', steps: { call: { status: 'failed' } } });
    await waitFor(() => sockets[0]?.closed);
  });

  it('let a routine run again once its rate window has passed', async () => {
    const c = await rondo.collection();
    const limit = (window_secs: number) => ({ rate_limit: { max_runs: 1, window_secs } });
    const routine = await routineOn(c, on('go'), { guardrails: limit(3600) });
    await publish(c, 'go');
    expect(verdicts((await publish(c, 'go')).fired)).toEqual(['rate_limit']);
    await c.patch(routine.path, { guardrails: limit(1) });
    await waitFor(async () => (await publish(c, 'go')).fired[0].outcome === 'started');
  });

  it('stop a routine whose run_as key is revoked, and say so', async () => {
    const c = await rondo.collection();
    const key = await c.post(`collections/${c.name}/keys`, { name: 'robot' });
    const routine = await routineOn(c, on('go'), { run_as: key.id });
    await publish(c, 'go');
    await c.delete(`collections/${c.name}/keys/${key.id}`);
    await publish(c, 'go');
    expect(await routine.fires(2)).toMatchObject([
      { outcome: 'started' },
      { outcome: 'skipped', reason: 'invalid', detail: expect.stringMatching(/robot.*revoked/) },
    ]);
  });

  it('cancel buffered runs whose run_as key is revoked while they wait', async () => {
    const c = await rondo.collection();
    const key = await c.post(`collections/${c.name}/keys`, { name: 'robot' });
    const more = { run_as: key.id, overlap_policy: 'buffer_all' };
    const routine = await routineOn(c, on('go'), more, {
      nap: { activity: 'sleep', seconds: 600 },
    });
    const [first] = (await publish(c, 'go')).fired;
    for (const n of [2, 3]) await publish(c, 'go', n);
    await c.delete(`collections/${c.name}/keys/${key.id}`);
    await c.post(`trajectory/${c.name}/${routine.task_name}/${first.trajectory_id}/cancel`);
    const stopped = { status: 'cancelled', error: expect.stringMatching(/robot.*revoked/) };
    expect(await routine.runs(3)).toMatchObject([{}, stopped, stopped]);
  });

  it('keep a routine that runs as a read-only key from emitting', async () => {
    const c = await rondo.collection();
    const key = await c.post(`collections/${c.name}/keys`, { name: 'reader', read_only: true });
    const routine = await routineOn(c, on('go'), { run_as: key.id }, emits('written'));
    await publish(c, 'go');
    expect((await routine.runs(1))[0].error).toContain('read-only');
    expect(await c.get(`events/${c.name}?type=written`)).toEqual([]);
  });
});

describe.concurrent('three events while the first run is under way', () => {
  it.for([
    ['allow_all', ['started', 'started', 'started'], ['completed', 'completed', 'completed']],
    ['skip', ['started', 'overlap', 'overlap'], ['completed']],
    ['buffer_one', ['started', 'started', 'overlap'], ['completed', 'completed']],
    ['buffer_all', ['started', 'started', 'started'], ['completed', 'completed', 'completed']],
    ['cancel_other', ['started', 'started', 'started'], ['cancelled', 'cancelled', 'completed']],
  ] as const)('follow %s', async ([overlap_policy, ledger, statuses], { onTestFinished }) => {
    let open = () => {};
    const opened = new Promise<void>((resolve) => (open = resolve));
    const gate = await startReceiver(() => opened);
    onTestFinished(gate.close);
    const c = await rondo.collection();
    const wait = { activity: 'http', url: `${gate.url}/{{ trigger }}` };
    const routine = await routineOn(c, on('go'), { overlap_policy }, { wait });
    const arrived = (n: number) => waitFor(() => gate.requests.some((r) => r.path === `/${n}`));

    for (const n of [1, 2, 3]) {
      await publish(c, 'go', n);
      if (n === 1 || ['allow_all', 'cancel_other'].includes(overlap_policy)) await arrived(n);
    }
    open();
    const runs = await routine.runs(3);
    expect(verdicts(await routine.fires())).toEqual(ledger);
    expect(runs.map((run) => run.status)).toEqual(statuses);
    const apart = runs
      .slice(1)
      .map((run, n) => new Date(run.started_at) >= new Date(runs[n].ended_at));
    expect(apart).not.toContain(overlap_policy === 'allow_all');
  });
});
