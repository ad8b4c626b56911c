import { applyPatch } from 'diff';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { connectGitHub } from '../../src/github/client.js';
import { diffFiles } from '../../src/github/diff.js';
import { type Change, openPullRequest } from '../../src/github/pull-request.js';
import { openRepository } from '../../src/github/repository.js';
import { fileChangesSchema } from '../../src/github/schema.js';
import { createOutbound } from '../../src/platform/outbound.js';
import { type GitHub, GITHUB_TOKEN, OWNER, startGitHub } from '../support/github.js';

const outbound = createOutbound({ allow: ['127.0.0.1'] });
let github: GitHub;
beforeAll(async () => void (github = await startGitHub()));
afterAll(() => Promise.all([outbound.close(), github.close()]));

const EVERY_BYTE = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
const TEXT = '\uFEFFnaïve 🎼\r\nno final newline';
const change: Change = {
  id: 'change-1',
  title: 'Update the notes',
  body: 'Why.',
  branches: ['rondo/notes'],
  files: fileChangesSchema.parse([
    { path: 'docs/notes.md', content: TEXT },
    { path: 'logo.bin', content: EVERY_BYTE.toString('base64'), encoding: 'base64' },
  ]),
};

async function connect(name: string, token = GITHUB_TOKEN) {
  const access = { apiUrl: `${github.url}/`, token, fetch: outbound.fetch, timeoutSecs: 60 };
  return openRepository(await connectGitHub(access), OWNER, name);
}

async function open({ name }: { name: string }, overrides: Partial<Change> = {}) {
  return openPullRequest(await connect(name), { ...change, ...overrides });
}

describe('opening a pull request', () => {
  it('puts every file, byte for byte, in one commit on a new branch', async () => {
    const repo = await github.createRepository();
    const base = await repo.push('main', 'bin/run', 'old', '100755');
    const more = fileChangesSchema.parse([
      { path: 'bin/run', content: 'new' },
      { path: 'empty', content: '' },
      { path: 'README.md', deleted: true },
      { path: 'never-there', deleted: true },
    ]);
    const pr = await open(repo, { files: [...change.files, ...more] });

    expect(await repo.files(pr.branch)).toEqual({
      'docs/notes.md': Buffer.from(TEXT),
      'logo.bin': EVERY_BYTE,
      'bin/run': Buffer.from('new'),
      empty: Buffer.alloc(0),
    });
    expect(await repo.entries(pr.branch)).toContainEqual(
      expect.objectContaining({ path: 'bin/run', mode: '100755' }),
    );
    const commit_sha = await repo.tip(pr.branch);
    const { data } = await github.octokit.git.getCommit({ ...repo.at, commit_sha });
    expect(data.parents).toMatchObject([{ sha: base }]);
    expect(await repo.tip('main')).toBe(base);
    expect(await repo.pulls()).toMatchObject([{ title: change.title, html_url: pr.url }]);
  });

  it('gives one pull request whichever reply is lost', async () => {
    const clean = await github.createRepository();
    await open(clean);
    for (const lost of clean.requests().keys()) {
      const repo = await github.createRepository();
      repo.setFault(async (_, forward) => {
        const reply = await forward();
        if (repo.requests().length === lost + 1) throw new Error('hang up');
        return reply;
      });
      await expect(open(repo)).rejects.toMatchObject({ retryable: true });
      const pr = await open(repo);
      expect(await repo.pulls()).toMatchObject([{ number: pr.number }]);
      expect(await repo.branches()).toEqual(['main', 'rondo/notes']);
    }
  });

  it('finds its pull request after that was closed and its branch deleted', async () => {
    const repo = await github.createRepository();
    const pr = await open(repo);
    await github.octokit.pulls.update({ ...repo.at, pull_number: pr.number, state: 'closed' });
    await github.octokit.git.deleteRef({ ...repo.at, ref: `heads/${pr.branch}` });
    expect(await open(repo)).toEqual(pr);
    expect(await repo.branches()).toEqual(['main']);
  });

  it('finds its pull request after somebody rewrote the description', async () => {
    const repo = await github.createRepository();
    const pr = await open(repo);
    await github.octokit.pulls.update({ ...repo.at, pull_number: pr.number, body: 'Mine now.' });
    expect(await open(repo)).toEqual(pr);
  });

  it("leaves somebody else's branch alone, even one made at the last moment", async () => {
    const repo = await github.createRepository();
    let theirs: string | undefined;
    repo.setFault(async ({ path }, forward) => {
      if (path.endsWith('/git/refs')) theirs ??= await repo.push('rondo/notes', 'theirs', 'x');
      return forward();
    });
    await expect(open(repo)).rejects.toMatchObject({ code: 'branch_exists' });
    expect(await open(repo, { branches: ['rondo/notes', 'spare'] })).toMatchObject({
      branch: 'spare',
    });
    expect(await repo.tip('rondo/notes')).toBe(theirs);
  });

  it.each([
    [{ baseBranch: 'gone' }, 'no branch "gone"'],
    [{ branches: ['main'] }, '"main" already exists'],
    [{ files: fileChangesSchema.parse([{ path: 'src', content: '' }]) }, '"src" is not a file'],
    [{ files: fileChangesSchema.parse([{ path: 'src/a/b', content: '' }]) }, 'not a directory'],
    [{ files: fileChangesSchema.parse([{ path: 'src/a', content: 'same' }]) }, 'already has'],
  ])('refuses %j', async (overrides, reason) => {
    const repo = await github.createRepository();
    await repo.push('main', 'src/a', 'same');
    await expect(open(repo, overrides)).rejects.toThrow(reason);
    expect(await repo.branches()).toEqual(['main']);
  });
});

describe("GitHub's refusals", () => {
  it('are final for a bad token and a missing repository', async () => {
    const final = (reason: string) => ({
      retryable: false,
      message: expect.stringContaining(reason),
    });
    await expect(connect('any', 'wrong')).rejects.toMatchObject(final('Bad credentials'));
    await expect(connect('gone')).rejects.toMatchObject(final('acme/gone does not exist'));
  });

  const inAnHour = String(Math.floor(Date.now() / 1000) + 3600);
  const spent = { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': inAnHour };
  it.each([
    [403, { 'retry-after': '17' }, 'Slow down', 'rate_limited', 17],
    [403, spent, 'API rate limit exceeded', 'rate_limited', expect.closeTo(3600, -3)],
    [403, {}, 'You have exceeded a secondary rate limit', 'rate_limited', 60],
    [429, {}, 'Too many', 'rate_limited', 60],
    [403, {}, 'Resource not accessible by personal access token', 'invalid', undefined],
    [502, {}, 'Bad gateway', 'unavailable', undefined],
  ])('reads %i %j "%s" as %s', async (status, headers, message, kind, retryAfterSecs) => {
    const repo = await github.createRepository();
    repo.setFault(async () => ({ status, headers, body: { message } }));
    await expect(open(repo)).rejects.toMatchObject({
      kind,
      retryAfterSecs,
      message: expect.stringContaining(message),
    });
  });
});

it('compares files with the base branch, and only reads', async () => {
  const repo = await github.createRepository();
  await repo.push('main', 'edited', 'one\ntwo\n');
  await repo.push('main', 'same', 'same');
  const more = fileChangesSchema.parse([
    { path: 'edited', content: 'one\n2\n' },
    { path: 'same', content: 'same' },
    { path: 'README.md', deleted: true },
    { path: 'huge', content: 'x'.repeat(2 ** 20 + 1) },
  ]);
  const { files } = await diffFiles(await connect(repo.name), undefined, [
    ...change.files,
    ...more,
  ]);

  expect(files.map(({ status, omitted }) => [status, omitted])).toEqual([
    ['added', null],
    ['added', 'binary'],
    ['modified', null],
    ['unchanged', null],
    ['deleted', null],
    ['added', 'too_large'],
  ]);
  expect(applyPatch('one\ntwo\n', files[2].patch!)).toBe('one\n2\n');
  expect(new Set(repo.requests().map(({ method }) => method))).toEqual(new Set(['GET']));
});
