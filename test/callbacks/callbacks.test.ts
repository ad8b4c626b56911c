import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { sendCallback } from '../../src/callbacks/send.js';
import { callbackSettings } from '../../src/callbacks/settings.js';
import {
  type Handler,
  type ReceivedRequest,
  type Receiver,
  startReceiver,
} from '../support/receiver.js';
import { useRondo } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

const SECRET = 'sécret of the receiver';
const rondo = useRondo({
  RONDO_CALLBACK_RETRY_SECS: '1,0.1,0.1',
  RONDO_CALLBACK_MAX_RETRY_AFTER_SECS: '3',
  RONDO_CALLBACK_TIMEOUT_SECS: '600',
  RONDO_CALLBACK_MAX_REPLY_BYTES: '64',
  RONDO_WORKER_ACTIVITY_SLOTS: '2',
  RONDO_RECONCILE_SECS: '1',
});
const receivers: Receiver[] = [];
afterAll(() => Promise.all(receivers.map((receiver) => receiver.close())));

const echo = { say: { activity: 'text_echo', text: 'naïve 🎼 \u2028' } };
const never = () => new Promise<void>(() => {});

async function setUp(handler?: Handler, steps: Record<string, object> = echo) {
  const receiver = await startReceiver(handler);
  receivers.push(receiver);
  const c = await rondo.collection();
  await c.createTask('t', steps);
  const callback = { webhook_url: `${receiver.url}/hook?a=1`, webhook_secret: SECRET };
  async function start(fields: object = callback) {
    const { trajectory_id: id } = await c.start('t', {}, fields);
    const path = `trajectory/${c.name}/t/${id}`;
    const attemptsOnce = (status: string) =>
      waitFor(async () => {
        const attempts = await c.get(`${path}/deliveries`);
        return attempts.at(-1)?.delivery_status === status && attempts;
      });
    return { id, path, attemptsOnce };
  }
  return { c, receiver, requests: receiver.requests, callback, start };
}

function isSigned({ headers, body }: ReceivedRequest) {
  const signed = `${headers['x-mise-timestamp']}.${body.toString()}`;
  return headers['x-mise-signature'] === createHmac('sha256', SECRET).update(signed).digest('hex');
}

describe.concurrent('a callback', () => {
  it('carries the trajectory, signed over the bytes sent', async () => {
    const { c, requests, start } = await setUp();
    const run = await start();
    const attempts = await run.attemptsOnce('delivered');

    expect(requests).toMatchObject([{ method: 'POST', path: '/hook?a=1' }]);
    const [request] = requests;
    expect(request.json()).toEqual(await c.trajectory(run.id));
    expect(isSigned(request)).toBe(true);
    expect(request.headers).toMatchObject({
      'content-type': 'application/json',
      'x-mise-trajectory-id': run.id,
      'x-mise-delivery-id': attempts[0].delivery_id,
    });
    expect(attempts).toMatchObject([{ attempt: 1, status_code: 200, error: null }]);
  });

  it("passes the manual's recipe, which refuses a changed body", async () => {
    const { requests, start } = await setUp();
    await start();
    const { headers, body } = await waitFor(() => requests[0]);
    const [, recipe] = /```js\n(.*?)```/s.exec(readFileSync('docs/callbacks.md', 'utf8'))!;
    const { verify } = await import(`data:text/javascript,${encodeURIComponent(recipe)}`);
    expect(verify(SECRET, headers, body)).toBe(true);
    expect(verify(SECRET, headers, Buffer.concat([body, Buffer.from(' ')]))).toBe(false);
  });

  it('follows a failed run', async () => {
    const { requests, start } = await setUp(undefined, {
      broken: { activity: 'read_text_file', path: 'no/such/file' },
    });
    await start();
    expect((await waitFor(() => requests[0])).json().status).toBe('failed');
  });

  it('follows a cancelled run, and cannot be sent before the end', async () => {
    const { c, requests, start } = await setUp(undefined, {
      nap: { activity: 'sleep', seconds: 3600 },
    });
    const run = await start();
    expect((await c.request('POST', `${run.path}/redeliver`)).body.code).toBe('run_has_not_ended');
    await c.post(`${run.path}/cancel`);
    expect((await waitFor(() => requests[0])).json().status).toBe('cancelled');
  });

  it("follows a routine's run", async () => {
    const { c, requests, callback } = await setUp();
    const routine = await c.createRoutine('t', { cadence: { type: 'manual' }, ...callback });
    await c.post(`${routine.path}/run-now`);
    const request = await waitFor(() => requests[0]);
    expect(request.json().triggered_by_routine_id).toBe(routine.id);
    expect(isSigned(request)).toBe(true);
  });

  it('is unsigned without a secret', async () => {
    const { requests, callback, start } = await setUp();
    await start({ webhook_url: callback.webhook_url });
    expect((await waitFor(() => requests[0])).headers).not.toHaveProperty('x-mise-signature');
  });

  it('is retried under one id, signed afresh, and follows no redirect', async () => {
    const { requests, start } = await setUp(() => {
      if (requests.length === 1) return { status: 500, body: `${SECRET} ${'x'.repeat(100_000)}` };
      if (requests.length === 2) throw new Error('hang up');
      return requests.length === 3
        ? { status: 307, headers: { location: '/moved' } }
        : { status: 204 };
    });
    const attempts = await (await start()).attemptsOnce('delivered');

    expect(attempts).toMatchObject([
      { status_code: 500, response_body: expect.stringMatching(/^\*{8} x{40}$/) },
      { status_code: null, error: expect.stringContaining('other side closed') },
      { status_code: 307, error: expect.stringContaining('redirects are not followed') },
      { status_code: 204, error: null },
    ]);
    const distinct = (name: string) => new Set(requests.map(({ headers }) => headers[name])).size;
    expect(distinct('x-mise-delivery-id')).toBe(1);
    expect(distinct('x-mise-timestamp')).toBeGreaterThan(1);
    expect(requests.filter((one) => isSigned(one) && one.path === '/hook?a=1')).toHaveLength(4);
  });

  it('waits as Retry-After asks, up to the cap', async () => {
    const { requests, start } = await setUp(() =>
      requests.length === 1 ? { status: 429, headers: { 'retry-after': '86400' } } : {},
    );
    const [first, second] = await (await start()).attemptsOnce('delivered');
    expect(Date.parse(second.sent_at) - Date.parse(first.sent_at)).toBeGreaterThanOrEqual(2900);
  });

  it('fails when its attempts run out, and can be sent again', async () => {
    let status = 503;
    const { c, start } = await setUp(() => ({ status }));
    const run = await start();
    const failed = await run.attemptsOnce('failed');
    expect(failed.map(({ attempt }: any) => attempt)).toEqual([1, 2, 3, 4]);

    status = 200;
    const { delivery_id } = await c.post(`${run.path}/redeliver`);
    await run.attemptsOnce('delivered');
    expect(delivery_id).not.toBe(failed[0].delivery_id);
    expect(await c.get(`${run.path}/deliveries?skip=4`)).toMatchObject([
      { delivery_id, attempt: 1 },
    ]);
  });

  it('leaves the slots of steps free while its receiver hangs', async () => {
    const { c, receiver, requests, start } = await setUp(({ method }) =>
      method === 'POST' ? never() : {},
    );
    await Promise.all([start(), start(), start()]);
    await waitFor(() => requests.length === 3);
    await c.createTask('other', { call: { activity: 'http', url: receiver.url } });
    expect((await c.run('other')).status).toBe('completed');
  });

  it('is cancelled when an operator terminates its workflow', async () => {
    const { requests, start } = await setUp(() =>
      requests.length === 1 ? { status: 500 } : never(),
    );
    const run = await start();
    const [{ delivery_id }] = await run.attemptsOnce('pending');
    await rondo.temporal.workflow.getHandle(`callback-${delivery_id}`).terminate();
    expect(await run.attemptsOnce('cancelled')).toMatchObject([{ next_attempt_at: null }]);
  });

  it('is refused, when saved, for a forbidden URL', async () => {
    const { c } = await setUp();
    await c.createRoutine('t', { name: 'r', cadence: { type: 'manual' } });
    // Saving only classifies the address, and a manual routine never fires by itself.
    const reply = await c.request('PATCH', `routines/${c.name}/t/r`, {
      webhook_url: 'http://127.0.0.2/hook',
    });
    expect(reply).toMatchObject({ status: 400, body: { code: 'outbound_forbidden' } });
  });

  it("cannot be sent without a URL, nor seen with another collection's key", async () => {
    const { c, start } = await setUp();
    const run = await start({});
    expect((await c.request('POST', `${run.path}/redeliver`)).body.code).toBe('no_webhook_url');
    const stranger = await rondo.collection();
    expect((await stranger.request('GET', `${run.path}/deliveries`)).status).toBe(404);
  });
});

it('ends an attempt that gets no answer in time', async () => {
  const { receiver } = await setUp(never);
  const config = { ...rondo.deps.config, env: { RONDO_CALLBACK_TIMEOUT_SECS: '0.05' } };
  const callback = {
    deliveryId: 'd',
    trajectoryId: 't',
    url: receiver.url,
    secret: null,
    body: Buffer.from('{}'),
  };
  const answer = await sendCallback(
    { ...rondo.deps, config },
    callback,
    new AbortController().signal,
  );
  expect(answer.error).toContain('RONDO_CALLBACK_TIMEOUT_SECS');
});

it('by default retries within 5 s, and at least 8 times over a day', () => {
  const { retrySecs } = callbackSettings({ env: {} });
  expect(retrySecs[0]).toBeLessThanOrEqual(5);
  expect(retrySecs.length).toBeGreaterThanOrEqual(8);
  expect(retrySecs.reduce((sum, secs) => sum + secs)).toBeGreaterThanOrEqual(86_400);
});

it('has no receiver without MISE_WEBHOOK_SECRET', async () => {
  expect(await rondo.admin.request('POST', '/api/mise/webhook', {})).toMatchObject({
    status: 500,
    body: { success: false, error: 'Webhook not configured' },
  });
});
