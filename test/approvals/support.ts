import { afterAll } from 'vitest';
import { type GitHub, GITHUB_TOKEN, OWNER, startGitHub } from '../support/github.js';
import { type TestCollection, useRondo } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

export const files = [{ path: 'docs/a.md', content: 'A\n', encoding: 'utf-8' }];

export function outputsFor(repo: string) {
  return {
    pr_title: 'Add A',
    pr_body: 'Because.',
    pr_files: files,
    repository_owner: OWNER,
    repository_name: repo,
    suggested_branch: 'rondo/a',
  };
}

/** Waits for a recommendation to have a status, and gives it. */
export function reaches(api: Pick<TestCollection, 'get'>, path: string, status: string) {
  return waitFor(async () => {
    const recommendation = await api.get(path);
    if (recommendation.status === status) return recommendation;
    throw new Error(`It is ${recommendation.status} (${recommendation.error})`);
  });
}

/** One Rondo and one GitHub for a test file. */
export function useApprovals(env: Record<string, string> = {}) {
  let github: GitHub;
  const rondo = useRondo(async () => {
    github = await startGitHub();
    return { GITHUB_API_URL: github.url, ...env };
  });
  afterAll(() => github.close());

  /** A collection and a repository of its own for one test. */
  async function setUp(environment: Record<string, string> = { GITHUB_TOKEN }) {
    const [c, repo] = await Promise.all([rondo.collection(environment), github.createRepository()]);
    await c.createTask(
      't',
      { work: { activity: 'set_outputs', outputs_path: 'init_params.outputs' } },
      { outputs: {} },
    );
    const list = (query = '') => c.get(`recommendations/${c.name}?${query}`);

    async function recommend(overrides: object = {}, runFields?: object) {
      const run = await c.run(
        't',
        { outputs: { ...outputsFor(repo.name), ...overrides } },
        runFields,
      );
      const [found] = await list(`trajectory_id=${run.trajectory_id}`);
      const path = `recommendations/${c.name}/${found.id}`;
      const workflow = rondo.temporal.workflow.getHandle(found.workflow_id);
      return {
        ...found,
        path,
        reaches: (status: string) => reaches(c, path, status),
        workflow: () => waitFor(async () => (await workflow.describe()) && workflow),
      };
    }
    return { c, repo, list, recommend };
  }
  return { rondo, setUp };
}
