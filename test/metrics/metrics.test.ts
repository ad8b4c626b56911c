import { describe, expect, it } from 'vitest';
import { agentCollection, useMockModel } from '../support/agents.js';
import { say, use } from '../support/mock-model.js';
import { startReceiver } from '../support/receiver.js';
import { apiClient, useRondo } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';
import { ECHO, lastHourOf, scrape, sum } from './support.js';

const mock = useMockModel();
const rondo = useRondo({ RONDO_CALLBACK_RETRY_SECS: '0.1', RONDO_METRICS_MAX_NAMES: '2' });

const toolHour = (uid: string) => rondo.admin.get(`/api/chatai/tools/metrics?toolUID=${uid}`);

/** Waits until a metric has a value, and gives the scrape that showed it. */
const scrapeWhen = (metric: string, labels: Record<string, string>, value: number) =>
  waitFor(async () => {
    const figure = await scrape(rondo.admin);
    expect(figure(metric, labels)).toBe(value);
    return figure;
  });

describe('the last hour', () => {
  it('is sixty minutes of zeros for what nobody has called', async () => {
    const zeros = Array(60).fill(0);
    expect(await toolHour('http_request')).toEqual({
      RPS: zeros,
      LatencyP95: zeros,
      ErrorRates: zeros,
      UniqueUsers: zeros,
      TotalCallsLastHour: 0,
      TotalErrorsLastHour: 0,
      AverageLatencyLastHour: 0,
      AggregatedQueryTracker: { TouchedNodes: 0, TouchedEdges: 0, SimilarNodes: 0, Queries: 0 },
    });
  });

  it("counts an endpoint's calls and the knowledge store's work for them", async () => {
    const c = await rondo.collection();
    const add = (title: string) => c.post(`knowledge/${c.name}/objects`, { type: 'note', title });
    const [first, second] = [await add('disk full'), await add('disk slow')];
    await c.post(`knowledge/${c.name}/edges`, { type: 'causes', from: first.id, to: second.id });
    await c.get(`knowledge/${c.name}/search?q=disk`);
    await c.get(`knowledge/${c.name}/search?q=slow`);
    await c.request('GET', `knowledge/${c.name}/search`);

    const hour = await lastHourOf(rondo.admin, 'GET /api/v1/knowledge/{collection}/search');
    expect(hour).toMatchObject({
      TotalCallsLastHour: 3,
      TotalErrorsLastHour: 0,
      AggregatedQueryTracker: { Queries: 2, TouchedNodes: 3, SimilarNodes: 3, TouchedEdges: 0 },
    });
    expect(sum(hour.RPS) * 60).toBeCloseTo(3);
    expect(hour.AverageLatencyLastHour).toBeGreaterThan(0);
    expect(hour.LatencyP95.map(Boolean)).toEqual(hour.RPS.map(Boolean));
    expect(hour.UniqueUsers).toEqual(hour.RPS.map((rate: number) => Number(rate > 0)));
    const all = await rondo.admin.get('/api/endpoints/metrics/all');
    expect(all.AggregatedQueryTracker).toMatchObject({ Queries: 5, TouchedEdges: 1 });
  });

  it('counts tool calls, their errors, and names that a model made up', async () => {
    const c = await agentCollection(rondo, mock);
    await c.post(`knowledge/${c.name}/objects`, { type: 'note', title: 'disk full' });
    await c.agent(
      'finder',
      { tools: ['graph_query'] },
      use(['graph_query', { type: 'note' }], ['graph_query', { limit: 'many' }], ['made_up']),
      say('Done.'),
    );
    expect((await c.run('finder', { message: 'Look.' })).status).toBe('completed');

    const hour = await toolHour('graph_query');
    expect(hour).toMatchObject({ TotalCallsLastHour: 2, TotalErrorsLastHour: 1 });
    expect(hour.AggregatedQueryTracker.TouchedNodes).toBe(1);
    expect(await rondo.admin.get('/api/chatai/tools/metrics/all')).toMatchObject({
      TotalCallsLastHour: 3,
      TotalErrorsLastHour: 2,
    });
    const uids = (await rondo.admin.get('/api/chatai/tools')).map((tool: any) => tool.uid);
    expect(uids).toEqual(expect.arrayContaining(['graph_query', 'ask_user', 'other']));
    expect(uids).not.toContain('made_up');

    const figure = await scrape(rondo.admin);
    expect(figure('rondo_tool_errors_total', { tool: 'graph_query' })).toBe(1);
    expect(figure('rondo_knowledge_touched_nodes_total', { tool: 'graph_query' })).toBe(1);
    const tokens = (kind: string) =>
      figure('rondo_model_tokens_total', { model: 'openai/gpt-4o', kind });
    expect([tokens('prompt'), tokens('completion')]).toEqual([20, 10]);
  });

  it('refuses a missing or unknown uid', async () => {
    const ask = async (path: string) => {
      const { status, body } = await rondo.admin.request('GET', path);
      return [status, body.code];
    };
    expect(await ask('/api/endpoints/metrics?uid=x')).toEqual([404, 'endpoint_not_found']);
    expect(await ask('/api/chatai/tools/metrics?toolUID=%00')).toEqual([404, 'tool_not_found']);
    expect(await ask('/api/endpoints/metrics?uid=')).toEqual([400, 'invalid_input']);
    expect(await ask('/api/chatai/tools/metrics')).toEqual([400, 'invalid_input']);
  });
});

it('answers only the admin', async () => {
  const [key, nobody] = [await rondo.collection(), apiClient(rondo.url)];
  const paths = ['/api/endpoints', '/api/chatai/tools'].flatMap((base) =>
    ['', '/metrics', '/metrics/all'].map((rest) => base + rest),
  );
  for (const path of [...paths, '/metrics']) {
    expect((await key.request('GET', path)).status, path).toBe(403);
    expect((await nobody.request('GET', path)).status, path).toBe(401);
  }
});

describe('/metrics', () => {
  it('labels a request by its route, never by its path', async () => {
    await rondo.admin.request('GET', '/api/no-such-thing');
    await rondo.admin.request('GET', 'tasks/no-such-collection');
    const reply = await rondo.admin.request('GET', '/metrics');
    expect(reply.headers.get('content-type')).toContain('text/plain; version=0.0.4');
    expect(reply.body).not.toContain('no-such');
    const figure = await scrape(rondo.admin);
    for (const endpoint of ['other', 'GET /api/v1/tasks/{collection}']) {
      expect(figure('rondo_http_requests_total', { endpoint, status: '404' })).toBe(1);
      expect(figure('rondo_http_request_duration_seconds_count', { endpoint })).toBe(1);
      expect(figure('rondo_http_errors_total', { endpoint })).toBe(0);
    }
  });

  it('does not count a caller who hangs up as an error', async ({ onTestFinished }) => {
    const gate = await startReceiver(() => new Promise(() => {}));
    onTestFinished(() => gate.close());
    const c = await rondo.collection();
    await c.createTask('t', { wait: { activity: 'http', url: gate.url } });
    const caller = new AbortController();
    const reply = fetch(`${rondo.url}/api/v1/run-sync/${c.name}/t`, {
      method: 'POST',
      headers: { authorization: `Bearer ${c.token}` },
      signal: caller.signal,
    });
    await waitFor(() => gate.requests.length);
    caller.abort();
    await expect(reply).rejects.toThrow();

    const figure = await scrapeWhen('rondo_http_requests_total', { status: '499' }, 1);
    expect(figure('rondo_http_errors_total')).toBe(0);
    const [run] = await rondo.sql('select id from runs where collection_id = $1', [c.id]);
    await c.post(`trajectory/${c.name}/t/${run.id}/cancel`);
    await c.ended(run.id);
  });

  it('gives names past the limit one label', async () => {
    const c = await agentCollection(rondo, mock);
    mock.script('many models', say('Hello.'));
    const models = ['openai/a', 'openai/b', 'openai/c', 'openai/d'];
    const steps = models.map((model, n) => [
      `ask${n}`,
      { activity: 'litellm_chat', model, prompt: 'many models' },
    ]);
    await c.createTask('t', Object.fromEntries(steps));
    expect((await c.run('t')).status).toBe('completed');
    const figure = await scrape(rondo.admin);
    expect(figure('rondo_model_tokens_total', { model: 'openai/a' })).toBe(15);
    expect(figure('rondo_model_tokens_total', { model: 'openai/c' })).toBeUndefined();
    expect(figure('rondo_model_tokens_total', { model: 'other' })).toBeGreaterThanOrEqual(30);
  });

  it('counts runs, steps and callbacks, and keeps them when the runs are gone', async ({
    onTestFinished,
  }) => {
    const receiver = await startReceiver(() => ({ status: 500 }));
    onTestFinished(() => receiver.close());
    const c = await rondo.collection();
    await c.createTask('t', { ...ECHO, read: { activity: 'read_text_file', path: 'none' } });
    await c.run('t', {}, { webhook_url: receiver.url });
    await scrapeWhen('rondo_callback_attempts_total', { outcome: 'failed' }, 1);
    await rondo.sql('delete from runs where collection_id = $1', [c.id]);

    const figure = await scrape(rondo.admin);
    expect(figure('rondo_runs_total', { source: 'api', status: 'failed' })).toBe(1);
    expect(figure('rondo_run_duration_seconds_count', { status: 'failed' })).toBe(1);
    expect(figure('rondo_steps_total', { type: 'text_echo', status: 'completed' })).toBe(1);
    expect(figure('rondo_steps_total', { type: 'read_text_file', status: 'failed' })).toBe(1);
    expect(figure('rondo_callback_attempts_total', { outcome: 'retrying' })).toBe(1);
    expect(figure('rondo_callback_attempts_total', { outcome: 'delivered' })).toBe(0);
  });

  it('counts each due time that was missed', async () => {
    const missed = { source: 'schedule', outcome: 'missed' };
    expect((await scrape(rondo.admin))('rondo_fires_total', missed)).toBe(0);
    const c = await rondo.collection();
    await c.createTask('t', ECHO);
    const cadence = { type: 'daily', hour_utc: (new Date().getUTCHours() + 12) % 24 };
    const routine = await c.createRoutine('t', { cadence });
    // As three days without Temporal would have left it.
    await rondo.sql(
      `update routines set active_since = now() - interval '72 hours',
         audited_until = now() - interval '72 hours', next_audit_at = now() where id = $1`,
      [routine.id],
    );
    await scrapeWhen('rondo_fires_total', missed, 3);
  });

  it('counts the fires of events, how late they were, and the runs that wait', async () => {
    const c = await rondo.collection();
    await c.createTask('t', { nap: { activity: 'sleep', seconds: 3600 } });
    const trigger = { type: 'event', event: 'deploy.done' };
    await c.createRoutine('t', { trigger, overlap_policy: 'skip' });
    await c.createRoutine('t', { trigger, overlap_policy: 'buffer_all' });
    for (let n = 0; n < 3; n++) await c.post(`events/${c.name}`, { type: 'deploy.done' });

    await scrapeWhen('rondo_fires_total', { source: 'event' }, 6);
    const figure = await scrapeWhen('rondo_open_runs', { status: 'running' }, 2);
    expect(figure('rondo_fires_total', { source: 'event', outcome: 'skipped' })).toBe(2);
    expect(figure('rondo_fire_lateness_seconds_count', { source: 'event' })).toBe(6);
    expect(figure('rondo_queue_depth', { queue: 'held_runs' })).toBe(2);
  });
});
