import { describe, expect, it } from 'vitest';
import { freePort } from '../support/wait.js';
import { apiClient, useRondo, workflowOf } from '../support/rondo.js';

const rondo = useRondo();

const MANUAL = { type: 'manual' };
const say = { activity: 'text_echo', text: '{{ init_params.model }}/{{ init_params.size }}' };

async function withTask() {
  const c = await rondo.collection();
  await c.createTask('t', { say }, { model: 'small', filter: null, size: 10 });
  return c;
}

describe.concurrent('the routines API', () => {
  it('creates, lists, reads, changes and deletes', async () => {
    const c = await withTask();
    await c.createTask('other', { say });
    const body = {
      name: 'morning',
      cadence: { type: 'weekdays', hour_utc: 9 },
      init_params_overrides: { size: 50 },
    };
    const created = await c.request('POST', `routines/${c.name}/t`, body);
    const path = `routines/${c.name}/t/morning`;

    expect(created.status).toBe(201);
    expect(created.body).toMatchObject({
      id: expect.any(Number),
      name: 'morning',
      task_name: 't',
      collection_name: c.name,
      cadence: { type: 'weekdays', hour_utc: 9, minute_utc: 0, day_of_week: null },
      init_params_overrides: { size: 50 },
      secret_params: {},
      webhook_url: null,
      webhook_secret: null,
      paused: false,
      last_run_at: null,
      next_run_at: expect.stringMatching(/^\d{4}-\d\d-\d\dT09:00:00Z$/),
      overlap_policy: 'skip',
    });
    expect([0, 6]).not.toContain(new Date(created.body.next_run_at).getUTCDay());

    await c.createRoutine('other', { name: 'morning', cadence: MANUAL });
    expect((await c.get(`routines/${c.name}/`)).map((one) => one.task_name)).toEqual([
      't',
      'other',
    ]);
    expect(await c.get(`routines/${c.name}?after=${created.body.id}`)).toMatchObject([
      { task_name: 'other' },
    ]);
    expect(await c.get(`routines/${c.name}/t`)).toHaveLength(1);

    const changed = await c.patch(path, {
      cadence: { type: 'daily', hour_utc: 13, minute_utc: 30 },
    });
    expect(changed).toMatchObject({
      init_params_overrides: { size: 50 },
      next_run_at: expect.stringContaining('T13:30:00Z'),
    });

    expect(await c.request('DELETE', `tasks/${c.name}/t`)).toMatchObject({
      status: 409,
      body: { routines: ['morning'] },
    });
    const deleted = await c.request('DELETE', path);
    expect([deleted.status, deleted.headers.get('content-type')]).toEqual([204, null]);
    expect((await c.request('GET', path)).status).toBe(404);
  });

  it.for([
    [{ cadence: { type: 'daily' } }, 'daily cadence requires hour_utc'],
    [{ cadence: { type: 'weekly', hour_utc: 1 } }, 'weekly cadence requires day_of_week'],
    [{ cadence: { type: 'hourly', hour_utc: 1 } }, 'hourly cadence does not accept hour_utc'],
    [{ cadence: { type: 'manual', minute_utc: 5 } }, 'manual cadence does not accept minute_utc'],
    [{ cadence: { type: 'daily', hour_utc: 24 } }, 'hour_utc'],
    [{ cadence: { type: 'interval', every_secs: 0 } }, 'every_secs'],
    [{}, 'cadence is required'],
    [{ cadence: MANUAL, name: 'not a slug' }, 'name must be a slug'],
    [
      { cadence: MANUAL, init_params_overrides: { size: 1, typo: 1 } },
      'unknown init_params keys: ["typo"]',
    ],
    [{ cadence: MANUAL, overlap_policy: 'queue' }, 'overlap_policy'],
    [{ cadence: MANUAL, pause: true }, 'Unknown field: pause.'],
    [{ cadence: MANUAL, paused: true, status: 'running' }, 'paused is true'],
    [{ cadence: MANUAL, webhook_url: 'file:///etc/hostname' }, 'http'],
    [{ cadence: MANUAL, secret_params: { KEY: '********' } }, 'KEY is masked'],
    [{ cadence: MANUAL, run_as: 'key_unknown' }, 'run_as'],
  ] as const)('refuses %j', async ([body, cause]) => {
    const c = await withTask();
    const reply = await c.request('POST', `routines/${c.name}/t`, { name: 'r', ...body });
    expect(reply).toMatchObject({ status: 400, body: { detail: expect.stringContaining(cause) } });
    expect(await c.get(`routines/${c.name}`)).toEqual([]);
  });

  it('refuses parameters for run-now, which would not apply', async () => {
    const c = await withTask();
    const { path } = await c.createRoutine('t', { cadence: MANUAL });
    expect(await c.request('POST', `${path}/run-now`, { init_params: { size: 1 } })).toMatchObject({
      status: 400,
      body: { unknown_keys: ['init_params'] },
    });
    expect(await c.get(`${path}/runs`)).toEqual([]);
  });

  it('lists the keys that may be overridden', async () => {
    const c = await withTask();
    expect((await c.get(`tasks/${c.name}/t/init-params-schema`)).keys).toEqual([
      { name: 'model', default: 'small', type_hint: 'string' },
      { name: 'filter', default: null, type_hint: 'string' },
      { name: 'size', default: 10, type_hint: 'integer' },
    ]);
  });

  it('merges overrides when it fires, and warns when the task drifts', async () => {
    const c = await withTask();
    const routine = await c.createRoutine('t', {
      cadence: MANUAL,
      init_params_overrides: { size: 50, filter: 'x' },
    });
    await c.put(`tasks/${c.name}/t`, {
      workflow: workflowOf({ say }, { model: 'large', size: 1 }),
    });

    const fired = await c.post(`${routine.path}/run-now`);
    expect(fired).toMatchObject({
      run_id: expect.any(String),
      workflow_id: `${c.name}-t--${fired.trajectory_id}`,
    });
    expect(await c.ended(fired.trajectory_id)).toMatchObject({
      triggered_by_routine_id: routine.id,
      steps: { say: { outputs: { text: 'large/50' } } },
    });
    const read = await c.get(routine.path);
    expect(read.warnings).toEqual([expect.stringContaining('"filter"')]);
    expect((await c.patch(routine.path, read)).warnings).toEqual(read.warnings);
  });

  it('keeps secrets encrypted, masked, and unchanged by a GET sent back', async () => {
    const c = await withTask();
    const secrets = {
      secret_params: { KEY: 'routine-secret-1' },
      webhook_secret: 'routine-secret-2',
    };
    const { path, id } = await c.createRoutine('t', { cadence: MANUAL, ...secrets });
    const read = await c.get(path);
    expect(read).toMatchObject({ secret_params: { KEY: '********' }, webhook_secret: '********' });

    expect(await c.patch(path, read)).toEqual({ ...read, updated_at: expect.any(String) });
    expect(await c.patch(path, { ...read, paused: true })).toMatchObject({ status: 'paused' });
    const [row] = await rondo.sql('select * from routines where id = $1', [id]);
    expect(JSON.stringify(row)).not.toContain('routine-secret');
    expect(rondo.deps.vault.openRecord(row.secret_params)).toEqual(secrets.secret_params);
    expect(rondo.deps.vault.open(row.webhook_secret)).toBe(secrets.webhook_secret);
  });

  it("answers 401 without a token, and 404 for another collection's key, on every route", async () => {
    const [c, stranger] = [await withTask(), await rondo.collection()];
    const { path } = await c.createRoutine('t', { cadence: MANUAL });
    const calls = [
      ['POST', `routines/${c.name}/t`],
      ['GET', `routines/${c.name}`],
      ['GET', `routines/${c.name}/t`],
      ['GET', `tasks/${c.name}/t/init-params-schema`],
      ...['GET', 'PATCH', 'DELETE'].map((method) => [method, path]),
      ...['pause', 'resume', 'run-now'].map((verb) => ['POST', `${path}/${verb}`]),
      ['GET', `${path}/runs`],
    ] as [string, string][];
    for (const call of calls) {
      expect([call, (await apiClient(rondo.url, 'wrong').request(...call)).status]).toEqual([
        call,
        401,
      ]);
      expect([call, (await stranger.request(...call)).status]).toEqual([call, 404]);
    }
  });

  it('ties the routines of a limited key to that key', async () => {
    const c = await withTask();
    const key = await c.post(`collections/${c.name}/keys`, { name: 'narrow', tools: ['search'] });
    const narrow = apiClient(rondo.url, key.token);
    const wide = await c.createRoutine('t', { cadence: MANUAL });
    expect(
      (await narrow.post(`routines/${c.name}/t`, { name: 'mine', cadence: MANUAL })).run_as,
    ).toBe(key.id);
    expect(
      (await narrow.request('PATCH', wide.path, { init_params_overrides: { size: 1 } })).status,
    ).toBe(403);
    expect(
      (await narrow.request('POST', `collections/${c.name}/keys`, { name: 'wider' })).status,
    ).toBe(403);
  });

  it('is 404 unless ENABLE_ROUTINES is true', async () => {
    const c = await withTask();
    const off = await rondo.start('api', {
      ENABLE_ROUTINES: undefined,
      PORT: String(await freePort()),
    });
    const api = apiClient(off.url!, c.token);
    for (const path of [
      `routines/${c.name}`,
      `tasks/${c.name}/t/init-params-schema`,
      `fires/${c.name}?routine_ids=1`,
    ]) {
      expect(await api.request('GET', path)).toMatchObject({
        status: 404,
        body: { code: 'routines_disabled' },
      });
    }
    expect(await api.get(`tasks/${c.name}`)).toHaveLength(1);
    await off.stop();
  });
});
