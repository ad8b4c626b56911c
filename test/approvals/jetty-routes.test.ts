import { createHmac } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { GITHUB_TOKEN } from '../support/github.js';
import { apiClient, unique } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';
import { files, outputsFor, reaches, useApprovals } from './support.js';

const SECRET = 'shared with the sender';
const { rondo, setUp } = useApprovals({ MISE_WEBHOOK_SECRET: SECRET });

function trajectory(collection: string, outputs: object = outputsFor('site')) {
  const steps = { work: { status: 'completed', outputs } };
  return { name: `${collection}/t`, trajectory_id: 'abc123', status: 'completed', steps };
}

function deliver(payload: unknown, { secret = SECRET, ageSecs = 0, headers = {} } = {}) {
  const body = typeof payload === 'string' ? payload : JSON.stringify(payload, null, 1);
  const timestamp = String(Math.floor(Date.now() / 1000) - ageSecs);
  return apiClient(rondo.url).request('POST', '/api/mise/webhook', body, {
    'x-mise-signature': createHmac('sha256', secret).update(`${timestamp}.${body}`).digest('hex'),
    'x-mise-timestamp': timestamp,
    'x-mise-trajectory-id': 'abc123',
    ...headers,
  });
}

describe.concurrent('the callback receiver', () => {
  it('stores one recommendation however often it is delivered', async () => {
    const { c, list } = await setUp();
    const payload = trajectory(c.name, { recommendations: { title: 'Nested', body: '', files } });
    const replies = await Promise.all([deliver(payload), deliver(payload), deliver(payload)]);
    const stored = await list();
    expect(stored).toMatchObject([{ title: 'Nested', task_name: 't', source: 'callback' }]);
    const recommendation = { id: stored[0].id, trajectoryId: 'abc123', status: 'pending' };
    for (const { body } of replies) expect(body).toEqual({ success: true, recommendation });
  });

  it("gives a local run's own recommendation for its callback", async () => {
    const { c, list, recommend } = await setUp();
    const one = await recommend(
      {},
      { webhook_url: `${rondo.url}/api/mise/webhook`, webhook_secret: SECRET },
    );
    const path = `trajectory/${c.name}/t/${one.trajectory_id}/deliveries`;
    const attempt = await waitFor(async () => (await c.get(path))[0]);
    expect(JSON.parse(attempt.response_body).recommendation.id).toBe(one.id);
    expect(await list()).toHaveLength(1);
  });

  it("keeps an unknown collection's recommendation for the admin", async () => {
    const { c, repo } = await setUp();
    const { admin } = rondo;
    const name = unique('elsewhere');
    expect((await admin.request('GET', `recommendations/${name}`)).status).toBe(404);
    const { id } = (await deliver(trajectory(name, outputsFor(repo.name)))).body.recommendation;
    const path = `recommendations/${name}/${id}`;
    expect(await admin.get(`recommendations/${name}`)).toMatchObject([{ id }]);
    expect(await admin.get('recommendations')).toContainEqual(expect.objectContaining({ id }));
    expect((await c.request('GET', path)).status).toBe(404);

    await admin.post(`${path}/approve`);
    expect((await reaches(admin, path, 'failed')).error).toContain('create it');
    await admin.post('collections', { name });
    await admin.patch(`collections/${name}/environment`, {
      environment_variables: { GITHUB_TOKEN },
    });
    await admin.post(`${path}/retry`);
    await reaches(admin, path, 'created');
    expect(await repo.pulls()).toHaveLength(1);
  });

  it.each([
    ['did not complete', { ...trajectory('nobody'), status: 'failed' }],
    ['recommends nothing', trajectory('nobody', { text: 'All well' })],
  ])('accepts a run that %s', async (_, payload) => {
    expect((await deliver(payload)).body).toEqual({ success: true, recommendation: null });
  });

  it.each([
    [{ headers: { 'x-mise-signature': '' } }, 400, 'Missing required headers'],
    [{ headers: { 'x-mise-timestamp': '' } }, 400, 'Missing required headers'],
    [{ headers: { 'x-mise-trajectory-id': '' } }, 400, 'Missing required headers'],
    [{ secret: 'another' }, 401, 'Invalid signature'],
    [{ headers: { 'x-mise-signature': 'é'.repeat(64) } }, 401, 'Invalid signature'],
    [{ ageSecs: 3600 }, 401, 'Invalid signature'],
    [{ ageSecs: -3600 }, 401, 'Invalid signature'],
  ])('answers %j with %i', async (options, status, error) => {
    const name = unique('refused');
    const reply = await deliver(trajectory(name), options);
    expect([reply.status, reply.body]).toEqual([status, { success: false, error }]);
    expect((await rondo.admin.request('GET', `recommendations/${name}`)).status).toBe(404);
  });

  it.each([
    '{',
    'null',
    { ...trajectory('nobody'), trajectory_id: undefined },
    { ...trajectory('nobody'), name: '' },
    { ...trajectory('nobody'), steps: { work: null } },
    trajectory('nobody', { pr_title: 'T', pr_files: [{ path: '/etc/motd', content: '' }] }),
  ])('refuses invalid payload %#', async (payload) => {
    const { status, body } = await deliver(payload);
    expect([status, body]).toEqual([400, { success: false, error: 'Invalid trajectory payload' }]);
  });
});

describe.concurrent('POST /api/github/pr', () => {
  const request = { headBranch: 'direct', title: 'Direct', body: '', files, draft: true };

  it('opens one pull request however often it is sent', async () => {
    const { c, repo } = await setUp();
    const reply = await c.post('/api/github/pr', { ...request, ...repo.at });
    expect(reply).toEqual({
      success: true,
      pr: { number: 1, url: expect.any(String), branch: 'direct' },
    });
    const again = await rondo.admin.post(`/api/github/pr?collection=${c.name}`, {
      ...request,
      ...repo.at,
    });
    expect(again).toEqual(reply);
    const pulls = await repo.pulls();
    expect(pulls).toMatchObject([{ draft: true }]);

    const repositoryId = String(pulls[0].base.repo.id);
    const byId = await c.post('/api/github/pr', { ...request, repositoryId, headBranch: 'by-id' });
    expect(byId.pr.number).toBe(2);
  });

  it.each([
    [{ headBranch: 'main' }, 409],
    [{ headBranch: 'a..b' }, 400],
    [{ repo: 'missing' }, 404],
    [{ repo: undefined }, 400],
    [{ baseBranch: 'missing' }, 404],
    [{ files: [] }, 400],
    [{ files: [{ path: '.git/config', content: '' }] }, 400],
  ])('answers %j with %i', async (overrides, status) => {
    const { c, repo } = await setUp();
    const reply = await c.request('POST', '/api/github/pr', {
      ...request,
      ...repo.at,
      ...overrides,
    });
    expect(reply.status).toBe(status);
    expect(await repo.branches()).toEqual(['main']);
  });
});
