import { describe, expect, it } from 'vitest';
import { failRecommendation } from '../../src/approvals/open.js';
import { proposePullRequest } from '../../src/approvals/recommend.js';
import { getRun } from '../../src/runs/store.js';
import { GITHUB_TOKEN, OWNER } from '../support/github.js';
import { apiClient } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';
import { files, outputsFor, useApprovals } from './support.js';

const { rondo, setUp } = useApprovals({
  RONDO_RECONCILE_SECS: '1',
  RONDO_GITHUB_MAX_ATTEMPTS: '3',
});

describe.concurrent('a recommendation', () => {
  it('reaches GitHub only once approved, with what the reviewer changed', async () => {
    const { c, repo, recommend } = await setUp();
    const one = await recommend();
    await one.workflow();
    expect(await c.get(one.path)).toMatchObject({ status: 'pending', files, decided_by: null });
    expect(repo.requests()).toEqual([]);

    const review = { comment: 'Fine', title: 'Better', branch: 'mine' };
    expect(await c.post(`${one.path}/approve`, review)).toMatchObject({
      status: 'approved',
      decided_by: 'tester',
      decided_at: expect.stringMatching(/Z$/),
      comment: 'Fine',
      decisions: [
        { key_id: c.keyId, via: 'api', changes: { title: { from: 'Add A', to: 'Better' } } },
      ],
    });
    const { pr } = await one.reaches('created');
    expect(await repo.pulls()).toMatchObject([
      { title: 'Better', html_url: pr.url, head: { ref: 'mine' } },
    ]);
    expect(await (await one.workflow()).result()).toEqual({ status: 'created', outcome: pr.url });

    const events = await rondo.sql(
      `select type, payload from events where collection_id = $1 and type like 'recommendation.%' order by seq`,
      [c.id],
    );
    expect(events).toMatchObject([
      { type: 'recommendation.created', payload: { id: one.id, status: 'pending' } },
      { type: 'recommendation.decided', payload: { id: one.id, status: 'approved' } },
    ]);
  });

  it('stays rejected, whatever comes after', async () => {
    const { c, repo, recommend } = await setUp();
    const one = await recommend();
    await c.post(`${one.path}/reject`);
    for (const action of ['approve', 'reject', 'retry']) {
      expect((await c.request('POST', `${one.path}/${action}`)).status).toBe(409);
    }
    const late = await rondo.temporal.workflow.signalWithStart('approvalWorkflow', {
      workflowId: one.workflow_id,
      taskQueue: rondo.env.RONDO_TASK_QUEUE,
      args: [{ recommendationId: one.id }],
      signal: 'approve',
    });
    expect(await late.result()).toMatchObject({ status: 'rejected' });
    expect(repo.requests()).toEqual([]);
  });

  it('takes one of several racing decisions', async () => {
    const { c, repo, recommend } = await setUp();
    const one = await recommend();
    const replies = await Promise.all(
      ['approve', 'reject', 'approve', 'reject'].map((action) =>
        c.request('POST', `${one.path}/${action}`),
      ),
    );
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 409, 409, 409]);
    const approved = replies.some(({ body }) => body.status === 'approved');
    expect((await one.reaches(approved ? 'created' : 'rejected')).decisions).toHaveLength(1);
    expect(await repo.pulls()).toHaveLength(approved ? 1 : 0);
  });

  it.each([
    ['approve', [{ by: 'ada', comment: 'Yes' }], 'created', 'ada', 'Yes'],
    ['approve', [], 'created', 'temporal', null],
    ['reject', ['Too big'], 'rejected', 'temporal', 'Too big'],
  ])('takes the signal %s %j from Temporal', async (signal, args, status, decided_by, comment) => {
    const { c, recommend } = await setUp();
    const one = await recommend();
    await (await one.workflow()).signal(signal, ...args);
    expect(await one.reaches(status)).toMatchObject({
      decided_by,
      comment,
      decisions: [{ via: 'temporal' }],
    });
    expect((await c.request('POST', `${one.path}/reject`)).body.code).toBe('already_decided');
  });

  it('can be approved after its workflow was terminated', async () => {
    const { c, repo, recommend } = await setUp();
    const one = await recommend();
    await (await one.workflow()).terminate();
    await c.post(`${one.path}/approve`);
    await one.reaches('created');
    expect(await repo.pulls()).toHaveLength(1);
  });

  it('is stored as failed when a path is refused, and cannot be forced', async () => {
    const { c, recommend } = await setUp();
    const one = await recommend({ pr_files: [{ path: '../outside', content: 'x' }] });
    expect(one).toMatchObject({ status: 'failed', error: expect.stringContaining('../outside') });
    for (const action of ['approve', 'retry']) {
      expect((await c.request('POST', `${one.path}/${action}`)).status).toBe(409);
    }
  });

  it('needs a repository from the reviewer when it names none', async () => {
    const { c, repo, recommend } = await setUp();
    const one = await recommend({
      repository_owner: null,
      repository_name: null,
      suggested_branch: null,
    });
    expect((await c.request('POST', `${one.path}/approve`)).body.code).toBe('repository_required');
    await c.post(`${one.path}/approve`, { repository_owner: OWNER, repository_name: repo.name });
    expect((await one.reaches('created')).pr.branch).toBe(`rondo/${one.id.slice(0, 8)}`);
  });

  it('does not come from a failed run', async () => {
    const { c, repo, list } = await setUp();
    await c.createTask('broken', {
      work: { activity: 'set_outputs', outputs: outputsFor(repo.name) },
      fail: { activity: 'read_text_file', path: 'no/such/file' },
    });
    expect((await c.run('broken')).status).toBe('failed');
    expect(await list()).toEqual([]);
  });

  it('is made once for each key that a run proposes with, its secrets masked', async () => {
    const { c, list } = await setUp();
    const run = await getRun(rondo.deps.db, (await c.run('t')).trajectory_id);
    const input = { title: 'T', body: GITHUB_TOKEN, files };
    await Promise.all(
      ['a', 'a', 'b'].map((key) => proposePullRequest(rondo.deps, run, key, input)),
    );
    const expected = { status: 'pending', source: 'tool', body: '********' };
    expect(await list()).toMatchObject([expected, expected]);
  });

  it('is listed by status and by page, and shown as a diff', async () => {
    const { c, list, recommend } = await setUp();
    const [a, b, d] = [await recommend(), await recommend(), await recommend()];
    await c.post(`${b.path}/reject`);
    const ids = async (query: string) => (await list(query)).map(({ id }: any) => id);
    expect(await ids('status=pending')).toEqual([d.id, a.id]);
    expect(await ids(`limit=1&before=${d.id}`)).toEqual([b.id]);
    expect(await c.get('recommendations')).toHaveLength(3);
    expect(await c.get(`${a.path}/diff`)).toMatchObject({
      base_branch: 'main',
      files: [{ path: 'docs/a.md', status: 'added', patch: expect.stringContaining('+A\n') }],
    });
  });

  it('is hidden from other collections, and not decided by a read-only key', async () => {
    const { c, recommend } = await setUp();
    const one = await recommend();
    const stranger = await rondo.collection();
    for (const path of [one.path, `recommendations/${stranger.name}/${one.id}`]) {
      expect((await stranger.request('GET', path)).status).toBe(404);
      expect((await stranger.request('POST', `${path}/approve`)).status).toBe(404);
    }
    expect((await stranger.request('GET', `recommendations/${c.name}`)).status).toBe(404);
    const key = await rondo.admin.post(`collections/${c.name}/keys`, {
      name: 'viewer',
      read_only: true,
    });
    const viewer = apiClient(rondo.url, key.token);
    expect((await viewer.request('POST', `${one.path}/approve`)).status).toBe(403);
    expect((await viewer.get(one.path)).status).toBe('pending');
  });
});

describe.concurrent('an approved pull request', () => {
  it('fails with the reason for each fault, and opens once they are fixed', async () => {
    const { c, repo, recommend } = await setUp({});
    const setToken = (token: string) =>
      c.patch(`collections/${c.name}/environment`, {
        environment_variables: { GITHUB_TOKEN: token },
      });
    const one = await recommend({ repository_name: 'misspelt' });
    const failureOf = async (action: string) => {
      await c.post(`${one.path}/${action}`);
      return (await one.reaches('failed')).error;
    };
    expect(await failureOf('approve')).toContain('has no GITHUB_TOKEN');
    await setToken('ghp_revoked');
    expect(await failureOf('retry')).toContain('Bad credentials');
    await setToken(GITHUB_TOKEN);
    expect(await failureOf('retry')).toContain('acme/misspelt does not exist');

    await c.post(`${one.path}/retry`, { repository_name: repo.name });
    expect(await one.reaches('created')).toMatchObject({ error: null, decisions: { length: 4 } });
    expect(await repo.pulls()).toHaveLength(1);
  });

  it('is not failed again by a late report of the failure before its retry', async () => {
    const { c, repo, recommend } = await setUp();
    const one = await recommend({ repository_name: 'misspelt' });
    await c.post(`${one.path}/approve`);
    await one.reaches('failed');
    repo.setFault(async (_, forward) => {
      await failRecommendation(rondo.deps, one.id, 1, 'The old failure');
      return forward();
    });
    await c.post(`${one.path}/retry`, { repository_name: repo.name });
    expect((await one.reaches('created')).error).toBeNull();
  });

  it('waits out a rate limit', async () => {
    const { c, repo, recommend } = await setUp();
    const times: number[] = [];
    repo.setFault(async (_, forward) =>
      times.push(Date.now()) === 1
        ? {
            status: 403,
            headers: { 'retry-after': '3' },
            body: { message: 'Secondary rate limit' },
          }
        : forward(),
    );
    const one = await recommend();
    await c.post(`${one.path}/approve`);
    await one.reaches('created');
    expect(times[1] - times[0]).toBeGreaterThanOrEqual(2900);
  });

  it('stays one when it was opened unawares, and the retry renames the branch', async () => {
    const { c, repo, recommend } = await setUp();
    let down = false;
    repo.setFault(async ({ method, path }, forward) => {
      const reply = await forward();
      down ||= method === 'POST' && path.endsWith('/pulls');
      return down ? { status: 502, body: { message: 'Bad gateway' } } : reply;
    });
    const one = await recommend();
    await c.post(`${one.path}/approve`);
    expect((await one.reaches('failed')).error).toContain('Bad gateway');
    down = false;
    await c.post(`${one.path}/retry`, { branch: 'renamed' });
    expect((await one.reaches('created')).pr.branch).toBe('rondo/a');
    expect(await repo.pulls()).toHaveLength(1);
  });

  it('gets another branch when the suggested one is taken', async () => {
    const { c, repo, recommend } = await setUp();
    const theirs = await repo.push('rondo/a', 'theirs', 'x');
    const one = await recommend();
    await c.post(`${one.path}/approve`);
    expect((await one.reaches('created')).pr.branch).toBe(`rondo/a-${one.id.slice(0, 8)}`);
    expect(await repo.tip('rondo/a')).toBe(theirs);
  });

  it('says why it waits, and fails if an operator terminates the wait', async () => {
    const { c, repo, recommend } = await setUp();
    repo.setFault(async () => ({
      status: 429,
      headers: { 'retry-after': '3600' },
      body: { message: 'Slow down' },
    }));
    const one = await recommend();
    await c.post(`${one.path}/approve`);
    await waitFor(async () => (await one.reaches('approved')).error.includes('Slow down'));
    await (await one.workflow()).terminate();
    expect((await one.reaches('failed')).error).toContain('stopped in Temporal');
  });
});
