import { afterAll, beforeAll, expect, it } from 'vitest';
import { apiClient, newInstallation, type Installation } from '../support/rondo.js';
import { freePort, waitFor } from '../support/wait.js';
import { ECHO, lastHourOf, scrape, sum } from './support.js';

let rondo: Installation;
beforeAll(async () => {
  rondo = await newInstallation({ RONDO_METRICS_FLUSH_SECS: '0.2' });
  await rondo.start('api');
});
afterAll(() => rondo.close());

it('counts a 503 as an error, and shows the work that waits for a worker', async () => {
  const c = await rondo.collection();
  await c.createTask('t', ECHO);
  await c.start('t');
  expect((await c.request('GET', 'health')).status).toBe(503);

  const hour = await lastHourOf(rondo.admin, 'GET /api/v1/health');
  expect(hour).toMatchObject({ TotalCallsLastHour: 1, TotalErrorsLastHour: 1 });
  expect([sum(hour.ErrorRates), sum(hour.UniqueUsers)]).toEqual([1, 0]);
  await waitFor(async () => {
    const figure = await scrape(rondo.admin);
    expect(figure('rondo_temporal_up')).toBe(1);
    expect(figure('rondo_open_runs', { status: 'pending' })).toBe(1);
    return figure('rondo_queue_depth', { queue: 'workflow_tasks' }) === 1;
  });
});

it('adds up the API processes, with what one held when it stopped', async () => {
  const PORT = String(await freePort());
  const second = await rondo.start('api', { PORT, RONDO_METRICS_FLUSH_SECS: '3600' });
  const c = await rondo.collection();
  await c.get(`runs/${c.name}`);
  await apiClient(second.url!, c.token).get(`runs/${c.name}`);
  await apiClient(second.url!, rondo.admin.token).get(`runs/${c.name}`);
  await second.stop();

  const endpoint = 'GET /api/v1/runs/{collection}';
  expect((await lastHourOf(rondo.admin, endpoint)).TotalCallsLastHour).toBe(3);
  expect((await scrape(rondo.admin))('rondo_http_requests_total', { endpoint })).toBe(3);
});

it('keeps its counts while Postgres refuses them', async () => {
  const endpoint = 'GET /api/v1/step-templates';
  await rondo.sql('alter table metric_totals rename to away');
  await rondo.admin.get('step-templates');
  expect((await rondo.admin.request('GET', '/metrics')).status).toBe(500);
  await rondo.sql('alter table away rename to metric_totals');

  expect((await scrape(rondo.admin))('rondo_http_requests_total', { endpoint })).toBe(1);
  expect((await lastHourOf(rondo.admin, endpoint)).TotalCallsLastHour).toBe(1);
});

it('puts the newest minute first, and forgets a minute after an hour', async () => {
  const endpoint = 'GET /api/v1/step-templates/{name}';
  await rondo.admin.get('step-templates/text_echo');
  const age = async (minutes: number) => {
    await rondo.sql('update metric_minutes set minute = minute - $1', [minutes]);
    return lastHourOf(rondo.admin, endpoint);
  };
  await lastHourOf(rondo.admin, endpoint);
  expect((await age(10)).RPS.findIndex(Boolean)).toBeOneOf([10, 11]);
  expect((await age(50)).TotalCallsLastHour).toBe(0);

  await rondo.start('api', { PORT: String(await freePort()) });
  const old = 'select from metric_minutes where minute <= extract(epoch from now()) / 60 - 60';
  await waitFor(async () => (await rondo.sql(old)).length === 0);
  expect((await scrape(rondo.admin))('rondo_http_requests_total', { endpoint })).toBe(1);
});

it("shows another process's runs, and logs JSON lines without secrets", async () => {
  const PORT = String(await freePort());
  const child = await rondo.spawn('all', { PORT, RONDO_LOG_LEVEL: 'info' });
  const c = await rondo.collection();
  await c.createTask('t', ECHO);
  const api = apiClient(`http://127.0.0.1:${PORT}`, c.token);
  await api.request('POST', '/hooks/hush-address?token=hush-query', {});
  await api.request('GET', `runs/${c.name}?status=hush-query`);
  const { headers, body } = await api.request('POST', `run/${c.name}/t`, {
    secret_params: { KEY: 'hush-secret' },
  });
  const { trajectory_id } = body;
  await c.ended(trajectory_id);
  await waitFor(async () => (await scrape(rondo.admin))('rondo_steps_total'));
  await child.stop();

  const lines = child.output().trim().split('\n');
  const entries = lines.map((line) => JSON.parse(line));
  expect(entries).toContainEqual(
    expect.objectContaining({
      request_id: headers.get('x-request-id'),
      trajectory_id,
      route: '/api/v1/run/{collection}/{task}',
      path: `/api/v1/run/${c.name}/t`,
      status: 200,
      caller: 'tester',
    }),
  );
  expect(entries).toContainEqual(
    expect.objectContaining({ trajectory_id, task: 't', status: 'completed' }),
  );
  expect(entries).toContainEqual(expect.objectContaining({ route: '/hooks/{id*}', status: 404 }));
  expect(child.output()).not.toContain('hush');
  expect(child.output()).not.toContain(c.token);
});
