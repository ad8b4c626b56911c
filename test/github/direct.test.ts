import { describe, expect, it } from 'vitest';
import { files, useApprovals } from '../approvals/support.js';

const { rondo, setUp } = useApprovals();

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
