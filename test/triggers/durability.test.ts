import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import pg from 'pg';
import { expect, inject, it } from 'vitest';
import { apiClient, newInstallation } from '../support/rondo.js';
import { hookOf, routineOn } from '../support/triggered.js';
import { freePort, waitFor } from '../support/wait.js';

const upTo = (count: number) => [...Array(count).keys()];

/** A way to the shared Temporal that a test can cut. */
async function linkToTemporal() {
  const { hostname, port } = new URL(`tcp://${inject('temporalAddress')}`);
  const sockets: Socket[] = [];
  const server = createServer((near) => {
    const far = connect(Number(port), hostname);
    for (const socket of [near, far]) sockets.push(socket.on('error', () => {}));
    near.pipe(far).pipe(near);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    address: `127.0.0.1:${(server.address() as AddressInfo).port}`,
    cut() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

it.concurrent(
  'fires each accepted event once, through a kill in mid-dispatch and a Temporal outage',
  async ({ onTestFinished }) => {
    const [rondo, link] = await Promise.all([newInstallation(), linkToTemporal()]);
    const blocker = new pg.Client({ connectionString: rondo.env.DATABASE_URL });
    onTestFinished(async () => {
      link.cut();
      await Promise.all([rondo.close(), blocker.end()]);
    });
    const doomed = await rondo.spawn();
    const c = await rondo.collection();
    const hook = await hookOf(c);
    const routines = [await routineOn(c, hook.trigger), await routineOn(c, hook.trigger)];
    const send = async (n: number) =>
      (
        await hook.send(String(n), {
          'x-webhook-secret': hook.secret,
          'x-delivery-id': n,
          'content-type': 'application/json',
        })
      ).status;

    // The dispatcher claims its events and writes a run, and then has to wait for the ledger.
    await blocker.connect();
    await blocker.query('begin; lock table fires in share mode');
    expect(await Promise.all(upTo(3).map(send))).toEqual([202, 202, 202]);
    await waitFor(async () => {
      const waiting =
        await rondo.sql(`select from pg_stat_activity where datname = current_database()
      and wait_event_type = 'Lock' and query like 'insert into "fires"%'`);
      return waiting.length > 0;
    });
    await doomed.kill();
    await blocker.query('rollback');
    expect(await rondo.sql('select from runs')).toEqual([]);

    const cutOff = await rondo.start('api', { TEMPORAL_ADDRESS: link.address });
    link.cut();
    expect(await Promise.all(upTo(6).map(send))).toEqual(Array(6).fill(202));
    for (const routine of routines) await routine.fires(6);

    await cutOff.stop();
    await rondo.start();
    for (const routine of routines) expect((await routine.payloads(6)).sort()).toEqual(upTo(6));
    expect(await rondo.sql('select from runs')).toHaveLength(12);
  },
  180_000,
);

it.concurrent(
  'keeps rate limits exact, and heartbeats single, across two processes',
  async ({ onTestFinished }) => {
    const rondo = await newInstallation({ RONDO_HEARTBEAT_EVENT_SECS: '0.5' });
    onTestFinished(rondo.close);
    const port = String(await freePort());
    await Promise.all([rondo.start('api'), rondo.spawn('api', { PORT: port })]);
    const c = await rondo.collection();
    await routineOn(c, { type: 'event', event: 'heartbeat', filter: { at: 'never' } });
    const hook = await hookOf(c, { rate_limit: { per_minute: 1, burst: 40 } });
    const guardrails = { rate_limit: { max_runs: 5, window_secs: 3600 } };
    const routine = await routineOn(c, hook.trigger, { guardrails });

    const senders = [rondo.url, `http://127.0.0.1:${port}`].map((url) =>
      apiClient(url, hook.secret),
    );
    const replies = await Promise.all(
      upTo(60).map((n) => senders[n % 2]!.request('POST', `/hooks/${hook.id}`, { n })),
    );
    expect(replies.filter((reply) => reply.status === 202)).toHaveLength(40);
    expect(replies.filter((reply) => reply.status === 429)).toHaveLength(20);
    const reasons = (await routine.fires(40)).map((fire) => fire.reason ?? fire.outcome);
    expect(reasons.sort()).toEqual([...Array(35).fill('rate_limit'), ...Array(5).fill('started')]);

    const beats = await waitFor(async () => {
      const events = await c.get(`events/${c.name}?type=heartbeat`);
      return events.length >= 3 && events.map((event) => event.payload.at);
    });
    expect(new Set(beats).size).toBe(beats.length);
  },
);
