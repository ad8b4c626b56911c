import { randomUUID } from 'node:crypto';
import { Octokit } from '@octokit/rest';
import { createEmulator } from 'emulate';
import { type ReceivedRequest, type Reply, startReceiver } from './receiver.js';

export const GITHUB_TOKEN = 'ghp_rondo_test_token';
export const OWNER = 'acme';

/** Stands between Rondo and one repository; `forward` hands the request on to the emulator. */
export type Fault = (request: ReceivedRequest, forward: () => Promise<Reply>) => Promise<Reply>;
export type GitHub = Awaited<ReturnType<typeof startGitHub>>;
export type TestRepository = Awaited<ReturnType<GitHub['createRepository']>>;

/**
 * The `emulate` package's GitHub, behind a proxy that records requests, injects faults and
 * refuses unknown tokens. The emulator accepts duplicate pull requests, so count them.
 */
export async function startGitHub() {
  const emulator = await createEmulator({
    service: 'github',
    hostname: '127.0.0.1',
    port: 0,
    seed: { tokens: { [GITHUB_TOKEN]: { login: OWNER } }, github: { users: [{ login: OWNER }] } },
  });
  const baseUrl = `http://127.0.0.1:${new URL(emulator.url).port}`;
  const octokit = new Octokit({ auth: GITHUB_TOKEN, baseUrl });
  const faults = new Map<string, Fault>();
  const repoOf = (request: ReceivedRequest) => request.path.split('/')[3];

  const proxy = await startReceiver((request) => {
    const { authorization = '' } = request.headers;
    if (authorization !== `token ${GITHUB_TOKEN}`) {
      return { status: 401, body: { message: 'Bad credentials' } };
    }
    const forward = async () => {
      const response = await fetch(baseUrl + request.path, {
        method: request.method,
        headers: { authorization, 'content-type': 'application/json' },
        body: request.body.length > 0 ? request.body : undefined,
      });
      return { status: response.status, body: await response.json() };
    };
    return faults.get(repoOf(request))?.(request, forward) ?? forward();
  });

  /** A repository whose `main` has a README.md. */
  async function createRepository(name = `repo-${randomUUID().slice(0, 8)}`) {
    await octokit.repos.createForAuthenticatedUser({ name, auto_init: true });
    const at = { owner: OWNER, repo: name };
    const tip = async (branch: string) =>
      (await octokit.git.getRef({ ...at, ref: `heads/${branch}` })).data.object.sha;
    const entries = async (branch: string) => {
      const { data } = await octokit.git.getTree({
        ...at,
        tree_sha: await tip(branch),
        recursive: '1',
      });
      return data.tree.filter(({ type }) => type === 'blob');
    };
    return {
      name,
      at,
      tip,
      entries,
      setFault: (fault: Fault) => faults.set(name, fault),
      requests: () => proxy.requests.filter((request) => repoOf(request) === name),
      pulls: async () => (await octokit.pulls.list({ ...at, state: 'all' })).data,
      branches: async () => (await octokit.repos.listBranches(at)).data.map((b) => b.name).sort(),
      async files(branch: string) {
        const files: Record<string, Buffer> = {};
        for (const { path, sha } of await entries(branch)) {
          const { data } = await octokit.git.getBlob({ ...at, file_sha: sha });
          files[path] = Buffer.from(data.content, 'base64');
        }
        return files;
      },
      /** Commits one file on top of `main`, and points `branch` at the commit. */
      async push(
        branch: string,
        path: string,
        content: string,
        mode: '100644' | '100755' = '100644',
      ) {
        const parent = await tip('main');
        const base = await octokit.git.getCommit({ ...at, commit_sha: parent });
        const tree = await octokit.git.createTree({
          ...at,
          base_tree: base.data.tree.sha,
          tree: [{ path, content, mode, type: 'blob' }],
        });
        const commit = { ...at, message: `Add ${path}`, tree: tree.data.sha, parents: [parent] };
        const { sha } = (await octokit.git.createCommit(commit)).data;
        if (branch === 'main') await octokit.git.updateRef({ ...at, ref: 'heads/main', sha });
        else await octokit.git.createRef({ ...at, ref: `refs/heads/${branch}`, sha });
        return sha;
      },
    };
  }

  return {
    /** For GITHUB_API_URL. */
    url: proxy.url,
    /** Reaches the emulator directly, as a person on GitHub would. */
    octokit,
    createRepository,
    async close() {
      await proxy.close();
      await emulator.close();
    },
  };
}
