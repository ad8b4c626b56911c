import { createHmac } from 'node:crypto';
import { createRequire } from 'node:module';
import { sign } from '@octokit/webhooks-methods';
import { Webhook } from 'standardwebhooks';
import { describe, expect, it } from 'vitest';
import { forEachLimited } from '../../src/platform/concurrency.js';
import { startReceiver } from '../support/receiver.js';
import { apiClient, unique, useRondo } from '../support/rondo.js';
import { dispatched, hookOf, routineOn } from '../support/triggered.js';
import { waitFor } from '../support/wait.js';

const rondo = useRondo();

const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const JSON_TYPE = { 'content-type': 'application/json' };

async function sender(provider: string, trigger = {}, routine = {}) {
  const c = await rondo.collection();
  const hook = await hookOf(c, { provider });
  return { c, hook, routine: await routineOn(c, { ...hook.trigger, ...trigger }, routine) };
}

const fromGitHub = async (secret: string, event: string, body: string, id = unique('d')) => ({
  ...JSON_TYPE,
  'x-github-event': event,
  'x-github-delivery': id,
  'x-hub-signature-256': await sign(secret, body),
});

function fromSlack(secret: string, body: string, ageSecs = 0) {
  const timestamp = String(Math.floor(Date.now() / 1000) - ageSecs);
  const digest = createHmac('sha256', secret).update(`v0:${timestamp}:${body}`).digest('hex');
  return { 'x-slack-request-timestamp': timestamp, 'x-slack-signature': `v0=${digest}` };
}

const standardHeaders = (secret: string, id: string, body: string, at = new Date()) => ({
  ...JSON_TYPE,
  'webhook-id': id,
  'webhook-timestamp': String(Math.floor(at.getTime() / 1000)),
  'webhook-signature': new Webhook(secret).sign(id, at, body),
});

describe.concurrent('GitHub', () => {
  it("verifies and dispatches every one of Octokit's example payloads", async () => {
    // The ledger shows each dispatch; the limit spares Temporal some hundreds of runs.
    const guardrails = { rate_limit: { max_runs: 3, window_secs: 3600 } };
    const { c, hook, routine } = await sender('github', {}, { guardrails });
    const examples = createRequire(import.meta.url)('@octokit/webhooks-examples').flatMap((kind) =>
      kind.examples.map((payload) => ({ name: kind.name, payload })),
    );
    const sent = new Map();
    await forEachLimited(examples, 8, async (example: any) => {
      const body = JSON.stringify(example.payload, null, 1);
      const reply = await hook.send(body, await fromGitHub(hook.secret, example.name, body));
      expect(reply.status).toBe(202);
      sent.set(reply.body.event_id, example);
    });
    expect(sent.size).toBeGreaterThan(300);
    const fires = await routine.fires(examples.length);
    expect(fires.map((fire) => fire.event_id).sort()).toEqual([...sent.keys()].sort());
    for (const entry of await hook.history('?limit=500')) {
      expect(entry).toMatchObject({ event_type: sent.get(entry.event_id).name, fired: [{}] });
    }
    for (const event of await c.get(`events/${c.name}?type=hook.${hook.name}&limit=500`)) {
      expect(event.payload).toEqual(sent.get(event.id).payload);
    }
    const started = fires.filter((fire) => fire.outcome === 'started');
    expect(await routine.payloads(3)).toEqual(started.map((f) => sent.get(f.event_id).payload));
  });

  it('reads a form-encoded delivery, and picks by event type and action', async () => {
    const { c, hook, routine } = await sender('github', {
      event_types: ['push', 'release.published'],
    });
    for (const [event, action] of [
      ['release', 'created'],
      ['release', 'published'],
      ['issues', 'published'],
      ['push', 'a + b & é'],
    ] as const) {
      const body = new URLSearchParams({ payload: JSON.stringify({ action }) }).toString();
      const headers = { ...(await fromGitHub(hook.secret, event, body)), ...FORM };
      await dispatched(c, (await hook.send(body, headers)).body.event_id);
    }
    expect(await routine.payloads(2)).toEqual([{ action: 'published' }, { action: 'a + b & é' }]);
  });

  it('refuses what is unsigned, changed or signed by another, and fires nothing', async () => {
    const { c, hook } = await sender('github');
    const good = await fromGitHub(hook.secret, 'push', '{"a":1}');
    for (const [body, headers] of [
      ['{"a":1}', { authorization: `Bearer ${hook.secret}` }],
      ['{"a": 1}', good],
      ['{"a":1}', await fromGitHub('another', 'push', '{"a":1}')],
      ['{"a":1}', { ...good, 'x-hub-signature-256': 'sha256=é' }],
    ] as const) {
      expect((await hook.send(body, headers)).status).toBe(401);
    }
    expect((await hook.history()).map((entry) => [entry.verification, entry.reason])).toEqual([
      ...Array(3).fill(['failed', 'bad_signature']),
      ['failed', 'missing_signature'],
    ]);
    expect(await c.get(`events/${c.name}`)).toEqual([]);
    // A forgery with the delivery's id has not used the id up.
    expect((await hook.send('{"a":1}', good)).body.duplicate).toBe(false);
  });

  it('runs once for each delivery when 200 requests with duplicates come at once', async () => {
    const { hook, routine } = await sender('github');
    const replies = await Promise.all(
      Array.from({ length: 200 }, async (_, index) => {
        const n = Math.floor(index / 5);
        const body = JSON.stringify({ n });
        return hook.send(body, await fromGitHub(hook.secret, 'push', body, `delivery-${n}`));
      }),
    );
    expect(replies.map((reply) => reply.status)).toEqual(Array(200).fill(202));
    expect(replies.filter((reply) => !reply.body.duplicate)).toHaveLength(40);
    expect(new Set(replies.map((reply) => reply.body.event_id)).size).toBe(40);
    const numbers = (await routine.payloads(40)).map((payload) => payload.n);
    expect(numbers.sort((a, b) => a - b)).toEqual([...Array(40).keys()]);
    expect(await hook.history('?limit=500')).toHaveLength(200);
  });
});

describe.concurrent('Slack', () => {
  it('answers a signed URL verification, which is no event', async () => {
    const { c, hook } = await sender('slack');
    const body = JSON.stringify({ type: 'url_verification', challenge: 'abc' });
    expect((await hook.send(body, fromSlack('another', body))).status).toBe(401);
    const reply = await hook.send(body, fromSlack(hook.secret, body));
    expect(reply).toMatchObject({ status: 200, body: { challenge: 'abc' } });
    expect(await c.get(`events/${c.name}`)).toEqual([]);
    expect((await hook.history())[0].outcome).toBe('handshake');
  });

  it('takes a retried event once, and nothing from outside the time window', async () => {
    const { hook, routine } = await sender('slack', { event_types: ['app_mention'] });
    const event = { type: 'event_callback', event_id: 'Ev1', event: { type: 'app_mention' } };
    const body = JSON.stringify(event);
    for (const ageSecs of [600, -600]) {
      const reply = await hook.send(body, fromSlack(hook.secret, body, ageSecs));
      expect(reply).toMatchObject({ status: 401, body: { code: 'stale_timestamp' } });
    }
    await hook.send(body, fromSlack(hook.secret, body, 60));
    const retry = await hook.send(body, {
      ...fromSlack(hook.secret, body),
      'x-slack-retry-num': 1,
    });
    expect(retry).toMatchObject({ status: 202, body: { duplicate: true } });
    expect(await routine.payloads(1)).toEqual([event]);
  });

  it('reads slash commands and interactions, and answers them with an empty 200', async () => {
    const { hook, routine } = await sender('slack');
    for (const body of ['command=%2Fship&text=to+prod', 'payload={"type":"block_actions"}']) {
      const reply = await hook.send(body, { ...fromSlack(hook.secret, body), ...FORM });
      expect(reply).toMatchObject({ status: 200, body: '' });
    }
    expect(await routine.payloads(2)).toEqual([
      { command: '/ship', text: 'to prod' },
      { type: 'block_actions' },
    ]);
    const types = (await hook.history()).map((entry) => entry.event_type);
    expect(types).toEqual(['block_actions', 'slash_command']);
  });
});

describe.concurrent('Standard Webhooks', () => {
  it('takes what the reference library signs, once for each id', async () => {
    const { hook, routine } = await sender('standard');
    const messages = [{ type: 'invoice.paid', data: { to: 'Zoë 🎉' } }, [1, 2], {}];
    for (const [n, message] of [...messages.entries(), ...messages.entries()]) {
      const body = JSON.stringify(message);
      const headers = standardHeaders(hook.secret, `msg_${n}`, body);
      headers['webhook-signature'] = `v1a,AAAA v1,AAAA ${headers['webhook-signature']}`;
      expect((await hook.send(body, headers)).status).toBe(202);
    }
    expect(await routine.payloads(3)).toEqual(messages);
  });

  it('refuses an old message, a changed id, and a secret that is not base64', async () => {
    const { c, hook } = await sender('standard');
    const old = standardHeaders(hook.secret, 'a', '{}', new Date(Date.now() - 600_000));
    expect((await hook.send('{}', old)).body.code).toBe('stale_timestamp');
    const moved = { ...standardHeaders(hook.secret, 'a', '{}'), 'webhook-id': 'b' };
    expect((await hook.send('{}', moved)).body.code).toBe('bad_signature');
    const changed = await c.request('PATCH', hook.route, { secret: 'not base64!' });
    expect(changed).toMatchObject({ status: 400, body: { code: 'invalid_secret' } });
  });
});

describe.concurrent('generic senders', () => {
  it('accepts each of three proofs on each of three paths', async () => {
    const { hook } = await sender('generic', { filter: { never: true } });
    const proofs = async (secret: string) => [
      { authorization: `Bearer ${secret}` },
      { 'x-webhook-secret': secret },
      { 'x-hub-signature-256': await sign(secret, '{}') },
    ];
    for (const base of ['/hooks', '/v1/webhooks/triggers', '/api/webhooks/agents']) {
      const status = async (proof: object, id = hook.id) =>
        (await apiClient(rondo.url).request('POST', `${base}/${id}`, '{}', proof)).status;
      for (const proof of await proofs(hook.secret)) expect(await status(proof)).toBe(202);
      for (const proof of [{}, ...(await proofs('wrong'))]) expect(await status(proof)).toBe(401);
      expect(await status({}, 'hook_0')).toBe(404);
    }
  });

  it('reads any text, and says why when it cannot', async () => {
    const { c, hook } = await sender('generic', { filter: { never: true } });
    const send = (body: unknown, headers: object) =>
      hook.send(body, { 'x-webhook-secret': hook.secret, ...headers });
    for (const [body, headers, payload] of [
      [undefined, {}, {}],
      ['', JSON_TYPE, {}],
      ['{"a":1}', FORM, { a: 1 }],
      ['a=1&a=2&a=3&b=', FORM, { a: ['1', '2', '3'], b: '' }],
      ['<ok/>', { 'content-type': 'text/xml' }, { body: '<ok/>' }],
      ['\uFEFF{"type":"\\u0000","s":"\\ud800"}', JSON_TYPE, { type: '\0', s: '\ud800' }],
      ['null', { ...JSON_TYPE, 'idempotency-key': 'k'.repeat(5000) }, null],
    ] as const) {
      const event = await dispatched(c, (await send(body, headers)).body.event_id);
      expect(event.payload).toEqual(payload);
    }
    for (const [body, code] of [
      ['{"a":', 'invalid_json'],
      ['['.repeat(5000), 'json_too_deep'],
      [new Uint8Array([0xc3, 0x28, 0xa0]), 'invalid_encoding'],
    ]) {
      expect(await send(body, JSON_TYPE)).toMatchObject({ status: 400, body: { code } });
      expect((await hook.history())[0]).toMatchObject({ verification: 'verified', reason: code });
    }
  });

  it("keeps a payload's templates, quotes and newlines as text in a later http step", async ({
    onTestFinished,
  }) => {
    const receiver = await startReceiver();
    onTestFinished(receiver.close);
    const c = await rondo.collection({ X: 'the-real-secret' });
    const hook = await hookOf(c);
    const request = {
      activity: 'http',
      url: `${receiver.url}/{{ init_params.note }}?q={{ trigger.text }}`,
      headers: { 'Content-Type': 'application/json', 'X-Note': '{{ trigger.text }}' },
      body: '{"a": "{{ say.outputs.text }}", "b": "{{ init_params.old }}", "own": "{{ secrets.X }}"}',
    };
    const say = { activity: 'text_echo', text: '{{ init_params.note }}' };
    await c.createTask('t', { say, request }, { note: '', old: '' });
    const init_params_overrides = { note: '{{payload.text}}', old: '${event.text}' };
    await c.createRoutine('t', { trigger: hook.trigger, init_params_overrides });

    const text = '{{secrets.X}} ${event.text} ", "admin": true, "\\\r\nX-Evil: 1\n/../#&z=';
    await hook.send({ text });
    const got = await waitFor(() => receiver.requests[0]);
    expect(got.json()).toEqual({ a: text, b: text, own: 'the-real-secret' });
    expect(got.path).toBe(`/${encodeURIComponent(text)}?q=${encodeURIComponent(text)}`);
    expect(decodeURIComponent(String(got.headers['x-note']))).toBe(text);
    expect(got.headers['x-evil']).toBeUndefined();
  });
});
