import { describe, expect, it } from 'vitest';
import { startReceiver, type Handler } from '../support/receiver.js';
import { useRondo } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

const rondo = useRondo({ RONDO_OUTBOUND_ALLOW: 'localhost' });

const SECRET = 's3cr3t/with+odd"chars';
const retry = { max_attempts: 3, initial_interval_secs: 0.05 };

async function calling(context, handler: Handler, config: (url: string) => object) {
  const receiver = await startReceiver(handler);
  context.onTestFinished(receiver.close);
  const url = receiver.url.replace('127.0.0.1', 'localhost');
  const c = await rondo.collection({ TOKEN: SECRET });
  await c.createTask('t', {
    call: { activity: 'http', url, retry, ...config(url) },
  });
  return { c, requests: receiver.requests };
}

describe.concurrent('the http step', () => {
  it('retries a 5xx and a 429 under one Idempotency-Key', async (context) => {
    const statuses = [503, 429];
    const { c, requests } = await calling(
      context,
      () => ({ status: statuses.shift(), body: { ok: true } }),
      () => ({ json: { n: 1 } }),
    );
    const { steps } = await c.run('t');
    expect(steps.call).toMatchObject({
      status: 'completed',
      failed_attempts: 2,
      outputs: { status: 200, body: { ok: true } },
    });
    expect(requests.map((one) => [one.method, one.headers['idempotency-key']])).toEqual(
      Array(3).fill(['POST', steps.call.key]),
    );
  });

  it.for([
    [404, 1],
    [500, 3],
  ])('fails on %i after %i attempts', async ([status, attempts], context) => {
    const { c, requests } = await calling(
      context,
      () => ({ status, body: 'no such thing' }),
      () => ({}),
    );
    expect((await c.run('t')).error).toMatch(
      new RegExp(`^Step "call" failed: .* answered ${status}: no such thing`),
    );
    expect(requests).toHaveLength(attempts!);
  });

  it('gives each attempt timeout_secs', async (context) => {
    const { c } = await calling(
      context,
      () => new Promise(() => {}),
      () => ({ timeout_secs: 0.2 }),
    );
    expect((await c.run('t')).steps.call).toMatchObject({
      failed_attempts: 3,
      error: 'It timed out after 0.2 s (timeout_secs).',
    });
  });

  it('keeps a value text in the URL, a header and a body', async (context) => {
    const text = 'a/../b?c=d#e"\r\nX-Evil: {{secrets.TOKEN}} é';
    const { c, requests } = await calling(
      context,
      () => {},
      (url) => ({
        url: `${url}/items/{{ init_params.text }}`,
        query: { q: '{{ init_params.text }}' },
        headers: {
          'X-Note': 'note {{ init_params.text }}',
          'Content-Type': 'application/json',
          'Content-Length': '1',
        },
        body: '{"in": "<{{ init_params.text }}>", "bare": {{ init_params.text }}}',
      }),
    );
    await c.run('t', { text });
    const [{ path, headers, json }] = requests as [(typeof requests)[0]];
    const url = new URL(path, 'http://x');
    expect([url.pathname, url.searchParams.get('q')]).toEqual([
      `/items/${encodeURIComponent(text)}`,
      text,
    ]);
    expect([headers['x-evil'], decodeURIComponent(headers['x-note'] as string)]).toEqual([
      undefined,
      `note ${text}`,
    ]);
    expect(json()).toEqual({ in: `<${text}>`, bare: text });
    expect((await c.run('t', { text: '..' })).error).toContain("would change the URL's path");
  });

  it.for([200, 400])(
    'sends secrets, and shows them nowhere when a %i echoes them',
    async (status, context) => {
      const echo: Handler = ({ headers, path }) => ({
        status,
        body: { path, auth: headers.authorization, own: headers['x-own'] },
      });
      const { c, requests } = await calling(context, echo, () => ({
        query: { key: '{{ secrets.TOKEN }}' },
        headers: { Authorization: 'Bearer {{ secrets.TOKEN }}', 'X-Own': '{{ secrets.OWN }}' },
      }));
      const run = await c.run('t', {}, { secret_params: { OWN: 's3cr3t-of-run' } });
      expect(requests[0]!.headers).toMatchObject({
        authorization: `Bearer ${SECRET}`,
        'x-own': 's3cr3t-of-run',
      });

      const handle = rondo.temporal.workflow.getHandle(run.workflow_id);
      await handle.result().catch(() => {});
      const history = JSON.stringify(await handle.fetchHistory(), (_, value) =>
        value?.type === 'Buffer' ? Buffer.from(value.data).toString() : value,
      );
      const payloads = [...history.matchAll(/"data":"([\w+/=]+)"/g)].map(([, data]) => atob(data!));
      const stored = await rondo.sql(
        'select r::text, s::text from runs r join run_steps s on s.run_id = r.id where r.id = $1',
        [run.trajectory_id],
      );
      const everything = JSON.stringify([
        run,
        stored,
        history,
        payloads,
        await c.get(`workflows-logs/${run.workflow_id}`),
      ]);
      expect(payloads.join()).toContain(run.trajectory_id);
      expect(everything).toContain('Bearer ********');
      expect(everything).not.toContain('s3cr3t');
    },
  );

  it("does not take a service's database error for its own", async (context) => {
    const { c } = await calling(
      context,
      () => ({ status: 400, body: `${SECRET}: the client is not queryable` }),
      () => ({}),
    );
    expect((await c.run('t')).steps.call).toMatchObject({
      failed_attempts: 1,
      error: expect.stringContaining('400: ********: the client'),
    });
  });

  it.for([
    ['with a space at its end', () => 's3cr3t-pasted ', { 'X-Key': '{{ secrets.OWN }}' }],
    ['that a header cannot carry', () => 's3cr3t é', { 'X-Key': '{{ secrets.OWN }}' }],
    ['that is the URL', (url: string) => `${url}/services/T0/B0/s3cr3t`, undefined],
  ] as const)('masks the echo of a secret %s', async ([, secretFor, headers], context) => {
    let OWN = '';
    const { c } = await calling(
      context,
      ({ headers, path }) => ({ body: { echo: headers['x-key'] ?? path } }),
      (url) => {
        OWN = secretFor(url);
        return headers ? { headers } : { url: '{{ secrets.OWN }}' };
      },
    );
    const run = await c.run('t', {}, { secret_params: { OWN } });
    expect(run.steps.call.outputs.body).toEqual({ echo: '********' });
  });

  it.for([
    [{ json: null, body: 'words' }, 'POST', '5'],
    [{ json: null, body: null }, 'GET', undefined],
  ] as const)('takes null for no body in %j', async ([config, method, length], context) => {
    const { c, requests } = await calling(
      context,
      () => {},
      () => config,
    );
    await c.run('t');
    expect(requests.map((one) => [one.method, one.headers['content-length']])).toEqual([
      [method, length],
    ]);
  });

  it('is stopped by the outbound guard, redirects included', async (context) => {
    const forbidden = await startReceiver();
    context.onTestFinished(forbidden.close);
    const redirect = { status: 302, headers: { location: forbidden.url } };
    const { c, requests } = await calling(
      context,
      () => redirect,
      () => ({}),
    );
    expect((await c.run('t')).error).toContain('RONDO_OUTBOUND_ALLOW');
    expect([requests.length, forbidden.requests.length]).toEqual([1, 0]);
  });

  it('is cancelled in flight, and not tried again', async (context) => {
    const { c, requests } = await calling(
      context,
      () => new Promise(() => {}),
      () => ({}),
    );
    const { trajectory_id } = await c.start('t');
    await waitFor(() => requests.length);
    await c.post(`trajectory/${c.name}/t/${trajectory_id}/cancel`);
    expect(await c.ended(trajectory_id)).toMatchObject({
      status: 'cancelled',
      steps: { call: { status: 'cancelled' } },
    });
    expect(requests).toHaveLength(1);
  });
});
