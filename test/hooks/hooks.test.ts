import { describe, expect, it } from 'vitest';
import { apiClient, unique, useRondo } from '../support/rondo.js';
import { dispatched, hookOf, routineOn } from '../support/triggered.js';
import { waitFor } from '../support/wait.js';

const rondo = useRondo({ RONDO_HOOK_KEPT_REQUESTS: '10', RONDO_MAX_HOOK_BYTES: '100000' });

const bearer = (secret: string) => ({ authorization: `Bearer ${secret}` });
const statusAt = async (path: string, secret: string) =>
  (await apiClient(rondo.url, secret).request('POST', path, { version: 1 })).status;

describe.concurrent('a hook', () => {
  it('shows its secret once, keeps it encrypted, and takes its own GET back', async () => {
    const c = await rondo.collection();
    const hook = await hookOf(c, { path: unique('Path'), rate_limit: { per_minute: 60 } });
    const read = await c.get(hook.route);
    const changed = await c.patch(hook.route, read);
    expect({ ...changed, updated_at: read.updated_at }).toEqual(read);
    const stored = await rondo.sql('select * from hooks where id = $1', [hook.id]);
    const shown = [read, await c.get(`hooks/${c.name}`), stored];
    expect(JSON.stringify(shown)).not.toContain(hook.secret);
    expect((await hook.send({})).status).toBe(202);
  });

  it('belongs to one collection, and so does its path', async () => {
    const [c, other] = [await rondo.collection(), await rondo.collection()];
    const hook = await hookOf(c, { path: `/hooks/${unique('team')}/deploy` });
    expect((await other.request('GET', `hooks/${other.name}/${hook.id}`)).status).toBe(404);
    const create = (as: typeof c, body: object) => as.request('POST', `hooks/${as.name}`, body);
    const taken = await create(other, { name: 'x', path: hook.path.toUpperCase() });
    expect(taken).toMatchObject({ status: 409, body: { code: 'path_taken' } });
    expect((await create(other, { name: 'x', path: hook.id })).status).toBe(400);
    expect((await create(c, { name: hook.name })).body.code).toBe('hook_exists');

    await routineOn(other, (await hookOf(other, { name: hook.name })).trigger);
    expect((await dispatched(c, (await hook.send({})).body.event_id)).fired).toEqual([]);
  });

  it('can be disabled, enabled, deleted and made again', async () => {
    const c = await rondo.collection();
    const hook = await hookOf(c);
    const routine = await routineOn(c, hook.trigger);
    await c.patch(hook.route, { enabled: false });
    expect((await hook.send({ n: 1 })).status).toBe(403);
    await c.patch(hook.route, { enabled: true });
    await dispatched(c, (await hook.send({ n: 2 })).body.event_id);
    expect(await hook.history()).toMatchObject([
      { outcome: 'dispatched', fired: [{ routine_name: routine.name, outcome: 'started' }] },
      { outcome: 'rejected', reason: 'hook_disabled', fired: [] },
    ]);

    expect((await c.request('PATCH', hook.route, { name: 'new' })).body.code).toBe('hook_in_use');
    expect((await c.delete(hook.route)).routines).toEqual([`${routine.task_name}/${routine.name}`]);
    expect((await hook.send({ n: 3 })).status).toBe(404);
    const warnings = [expect.stringContaining('hook has been deleted')];
    expect(await c.patch(routine.path, await c.get(routine.path))).toMatchObject({ warnings });
    expect(await c.get(`routines/${c.name}`)).toMatchObject([{ warnings }]);
    await (await hookOf(c, { name: hook.name })).send({ n: 4 });
    expect((await c.get(routine.path)).warnings).toEqual([]);
    expect(await routine.payloads(2)).toEqual([{ n: 2 }, { n: 4 }]);
  });

  it('drops an old secret at once, or after a grace period', async () => {
    const c = await rondo.collection();
    const hook = await hookOf(c, { secret: 'first' });
    const status = (secret: string) => statusAt(`/hooks/${hook.id}`, secret);
    expect(await status('first')).toBe(202);
    await c.patch(hook.route, { secret: 'second' });
    expect([await status('first'), await status('second')]).toEqual([401, 202]);
    const { secret } = await c.post(`${hook.route}/rotate`, { grace_secs: 3600 });
    expect([await status('second'), await status(secret)]).toEqual([202, 202]);
    await c.post(`${hook.route}/rotate`, { secret: 'fourth', grace_secs: 0.2 });
    await waitFor(async () => (await status(secret)) === 401);
    expect([await status('second'), await status('fourth')]).toEqual([401, 202]);
  });

  it('follows ${NAME} in the environment, and fails closed without it', async () => {
    const c = await rondo.collection({ KEY: 'one' });
    const unknown = await c.request('POST', `hooks/${c.name}`, { name: 'h', secret: '${NOPE}' });
    expect(unknown.body.code).toBe('unknown_variable');
    const hook = await hookOf(c, { secret: '${KEY}' });
    const statuses = () =>
      Promise.all(['one', 'two', '${KEY}'].map((secret) => statusAt(`/hooks/${hook.id}`, secret)));
    const set = (KEY: string | null) =>
      c.patch(`collections/${c.name}/environment`, { environment_variables: { KEY } });
    expect(await statuses()).toEqual([202, 401, 401]);
    await set('two');
    expect(await statuses()).toEqual([401, 202, 401]);
    await set(null);
    expect(await statuses()).toEqual([401, 401, 401]);
    expect((await hook.history())[0].reason).toBe('secret_unset');
  });

  it('spends its rate limit only on new, verified deliveries', async () => {
    const hook = await hookOf(await rondo.collection(), {
      rate_limit: { per_minute: 1, burst: 3 },
    });
    const send = (id: unknown) => hook.send({}, { ...bearer(hook.secret), 'x-delivery-id': id });
    for (let n = 0; n < 5; n++) await hook.send({}, bearer('wrong'));
    for (let n = 0; n < 5; n++) expect((await send('same')).status).toBe(202);
    const replies = await Promise.all([1, 2, 3, 4, 5].map(send));
    expect(replies.map((reply) => reply.status).sort()).toEqual([202, 202, 429, 429, 429]);
    const refused = replies.find((reply) => reply.status === 429)!;
    expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(1);
    expect((await hook.history()).filter((one) => one.reason === 'rate_limited')).toHaveLength(3);
  });

  it('lets a sender in again as its rate limit refills', async () => {
    const rate_limit = { per_minute: 120, burst: 1 };
    const hook = await hookOf(await rondo.collection(), { rate_limit });
    await waitFor(async () => (await hook.send({})).status === 429, { intervalMs: 0 });
    const next = await waitFor(async () => (await hook.send({})).body.event_id);
    expect((await hook.history())[0].event_id).toBe(next);
  });

  it("keeps only the newest failures, which never push out the sender's own requests", async () => {
    const hook = await hookOf(await rondo.collection());
    for (let n = 0; n < 2; n++)
      await hook.send({}, { ...bearer(hook.secret), 'x-delivery-id': 'a' });
    await Promise.all(Array.from({ length: 40 }, () => hook.send({}, bearer('wrong'))));
    const large = await hook.send('x'.repeat(100_001));
    expect(large.status).toBe(413);
    expect(large.body.detail).toContain('RONDO_MAX_HOOK_BYTES');

    const first = await hook.history('?limit=7');
    const all = [...first, ...(await hook.history(`?before=${first.at(-1).seq}`))];
    expect(all.map((entry) => entry.reason ?? entry.outcome)).toEqual([
      'body_too_large',
      ...Array(9).fill('bad_secret'),
      'duplicate',
      'dispatched',
    ]);
  });

  it('makes payloads searchable with index_context, and fires routines as well', async () => {
    const c = await rondo.collection();
    const hook = await hookOf(c, { index_context: true });
    const direct = await routineOn(c, hook.trigger);
    const indexed = await routineOn(c, { type: 'event', event: 'context.ingestion.succeeded' });
    await (await hookOf(c)).send({ title: 'An unindexed walrus' });
    await hook.send({ title: 'A forged walrus' }, bearer('wrong'));
    const { event_id } = (await hook.send({ title: 'The walrus is down' })).body;
    expect(await indexed.payloads(1)).toMatchObject([{ hook: hook.name, event_id }]);
    expect(await direct.fires(1)).toHaveLength(1);
    const found = JSON.stringify(await c.get(`knowledge/${c.name}/search?q=walrus`));
    expect(found).toContain(event_id);
    expect(found).not.toMatch(/unindexed|forged/);
  });

  it('names its events with emit_as, and never as the sender says', async () => {
    const c = await rondo.collection();
    const mail = await hookOf(c, { emit_as: 'email.received' });
    const byEvent = await routineOn(c, { type: 'event', event: 'email.received' });
    const byHook = await routineOn(c, mail.trigger);
    await dispatched(c, (await (await hookOf(c)).send({ type: 'email.received' })).body.event_id);
    await mail.send({ from: 'a@example.com' });
    expect(await byEvent.payloads(1)).toEqual([{ from: 'a@example.com' }]);
    expect(await byHook.fires(1)).toMatchObject([{ source: 'webhook' }]);
  });
});

describe.concurrent("a routine's own hook", () => {
  it('is made, changed and removed with the trigger', async () => {
    const c = await rondo.collection({ DEPLOY: 'from-env' });
    const [path, moved] = [`/hooks/${unique('deploy')}`, `/hooks/${unique('moved')}`];
    const routine = await routineOn(c, { type: 'webhook', path, secret: 'plain' });
    expect(routine.trigger).toEqual({ type: 'webhook', path, secret: '********' });
    await c.patch(routine.path, await c.get(routine.path));
    expect([await statusAt(path, 'plain'), await statusAt(path, '********')]).toEqual([202, 401]);
    expect(await routine.payloads(1)).toEqual([{ version: 1 }]);

    const [hook] = await c.get(`hooks/${c.name}`);
    expect((await c.request('DELETE', `hooks/${c.name}/${hook.name}`)).status).toBe(409);
    await c.patch(routine.path, { trigger: { type: 'webhook', path: moved, secret: '${DEPLOY}' } });
    expect([await statusAt(path, 'plain'), await statusAt(moved, 'from-env')]).toEqual([404, 202]);
    await routine.fires(2);

    await c.patch(routine.path, { cadence: { type: 'manual' } });
    expect(await statusAt(moved, 'from-env')).toBe(404);
    await c.patch(routine.path, { trigger: { type: 'webhook', path, secret: 'again' } });
    expect(await statusAt(path, 'again')).toBe(202);
    await c.delete(routine.path);
    expect(await c.get(`hooks/${c.name}`)).toEqual([]);
  });

  it('leaves no routine behind when its trigger is refused', async () => {
    const c = await rondo.collection();
    const { path } = await hookOf(await rondo.collection(), { path: unique('taken') });
    await c.createTask('t', { say: { activity: 'text_echo', text: 'hi' } });
    for (const [trigger, code] of [
      [{ path, secret: 's' }, 'path_taken'],
      [{ path: 'free' }, 'secret_required'],
      [{ path: 'free', secret: '********' }, 'masked_secret'],
      [{ path: '/hooks/a b', secret: 's' }, 'invalid_input'],
      [{ path: 'free', secret: 's', hook: 'both' }, 'invalid_input'],
      [{}, 'invalid_input'],
      [{ hook: 'absent' }, 'unknown_hook'],
    ] as const) {
      const body = { name: 'r', trigger: { type: 'webhook', ...trigger } };
      expect((await c.request('POST', `routines/${c.name}/t`, body)).body.code).toBe(code);
    }
    expect(await c.get(`routines/${c.name}/t`)).toEqual([]);
  });
});
