import type { Octokit } from '@octokit/rest';
import { conflict, RondoError } from '../platform/errors.js';
import { ifFound } from './client.js';

export interface Repository {
  octokit: Octokit;
  /** As GitHub spells it today, also after a rename. */
  at: { owner: string; repo: string };
  defaultBranch: string;
}

export interface TreeEntry {
  path: string;
  type: string;
  mode: string;
  sha: string;
  size?: number;
}

/** A branch as it was at one moment. */
export interface Snapshot {
  commitSha: string;
  treeSha: string;
  /** The file at `path`, if any. Rejects when a file cannot be there. */
  findFile(path: string): Promise<TreeEntry | undefined>;
}

export async function openRepository(
  octokit: Octokit,
  owner: string,
  repo: string,
): Promise<Repository> {
  const found = await ifFound(octokit.repos.get({ owner, repo }));
  if (!found) {
    throw missing(`the repository ${owner}/${repo} does not exist, or GITHUB_TOKEN cannot see it`);
  }
  const at = { owner: found.owner.login, repo: found.name };
  return { octokit, at, defaultBranch: found.default_branch };
}

/** The newest commit of a branch, if the branch exists. */
export async function findTip(
  { octokit, at }: Repository,
  branch: string,
): Promise<{ sha: string; message: string; tree: { sha: string } } | undefined> {
  const ref = await ifFound(octokit.git.getRef({ ...at, ref: `heads/${branch}` }));
  return ref && (await octokit.git.getCommit({ ...at, commit_sha: ref.object.sha })).data;
}

export async function takeSnapshot(repository: Repository, branch: string): Promise<Snapshot> {
  const { octokit, at } = repository;
  const tip = await findTip(repository, branch);
  if (!tip) throw missing(`${at.owner}/${at.repo} has no branch "${branch}"`);

  // One directory at a time, because GitHub cuts the recursive listing of a large repository short.
  const directories = new Map<string, TreeEntry[]>();
  async function list(sha: string): Promise<TreeEntry[]> {
    const entries =
      directories.get(sha) ?? (await octokit.git.getTree({ ...at, tree_sha: sha })).data.tree;
    directories.set(sha, entries);
    return entries;
  }

  async function findFile(path: string): Promise<TreeEntry | undefined> {
    const names = path.split('/');
    let entry: TreeEntry | undefined;
    for (const [depth, name] of names.entries()) {
      entry = (await list(entry?.sha ?? tip!.tree.sha)).find((child) => child.path === name);
      if (!entry) return undefined;
      const isLast = depth === names.length - 1;
      if (entry.type !== (isLast ? 'blob' : 'tree')) {
        const what = `"${name}" is not a ${isLast ? 'file' : 'directory'} on ${branch}`;
        throw conflict('path_conflict', `The file "${path}" cannot be written: ${what}.`);
      }
    }
    return entry;
  }

  return { commitSha: tip.sha, treeSha: tip.tree.sha, findFile };
}

function missing(what: string): RondoError {
  return new RondoError('not_found', 'github_not_found', `GitHub answered 404 Not Found: ${what}.`);
}
