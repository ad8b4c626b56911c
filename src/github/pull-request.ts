import { conflict, RondoError } from '../platform/errors.js';
import { createCommit } from './commit.js';
import { findTip, type Repository, takeSnapshot } from './repository.js';
import type { FileChange, PullRequest } from './schema.js';

export interface Change {
  /** Written into the commit and the pull request, where a later attempt recognises it. */
  id: string;
  title: string;
  body: string;
  files: FileChange[];
  /** Names for the new branch, best first. A name that somebody else has is passed over. */
  branches: string[];
  baseBranch?: string | undefined;
  draft?: boolean | undefined;
}

/** What GitHub holds under one of a change's branch names. */
interface BranchState {
  name: string;
  holder: 'nobody' | 'this change' | 'somebody else';
  pullRequest: PullRequest | undefined;
}

/**
 * Makes a branch, one commit and a pull request, or finds those of an earlier attempt.
 * Progress is read from GitHub alone, so a crash between any two requests loses nothing.
 * A ref is only ever created, never moved, so nobody's branch can be overwritten.
 */
export async function openPullRequest(
  repository: Repository,
  change: Change,
): Promise<PullRequest> {
  const before = await survey(repository, change);
  try {
    return await finish(repository, change, before);
  } catch (error) {
    // GitHub refuses a second ref or pull request, so a refusal may mean that a race was lost.
    if (!(error instanceof RondoError) || error.code !== 'github_refused') throw error;
    const after = await survey(repository, change);
    if (JSON.stringify(after) === JSON.stringify(before)) throw error;
    return openPullRequest(repository, change);
  }
}

async function finish(
  repository: Repository,
  change: Change,
  branches: BranchState[],
): Promise<PullRequest> {
  const opened = branches.find((branch) => branch.pullRequest)?.pullRequest;
  if (opened) return opened;

  const { octokit, at } = repository;
  const base = change.baseBranch ?? repository.defaultBranch;
  const branch =
    branches.find(({ holder }) => holder === 'this change') ??
    branches.find(({ holder }) => holder === 'nobody');
  if (!branch) {
    const message = `The branch "${change.branches[0]}" already exists in ${at.owner}/${at.repo}.`;
    throw conflict('branch_exists', message);
  }
  if (branch.holder === 'nobody') {
    const snapshot = await takeSnapshot(repository, base);
    const message = `${change.title}\n\n${markOf(change)}`;
    const sha = await createCommit(repository, snapshot, message, change.files);
    await octokit.git.createRef({ ...at, ref: `refs/heads/${branch.name}`, sha });
  }
  const { data } = await octokit.pulls.create({
    ...at,
    base,
    head: branch.name,
    title: change.title,
    body: `${change.body}\n\n<!-- ${markOf(change)} -->`,
    draft: change.draft ?? false,
  });
  return { number: data.number, url: data.html_url, branch: branch.name };
}

async function survey(repository: Repository, change: Change): Promise<BranchState[]> {
  const { octokit, at } = repository;
  const mark = markOf(change);
  const states: BranchState[] = [];
  for (const name of change.branches) {
    const tip = await findTip(repository, name);
    const isOurs = tip?.message.includes(mark) ?? false;
    // Closed ones count: the pull request may have been merged, and its branch deleted, since.
    const head = `${at.owner}:${name}`;
    const { data } = await octokit.pulls.list({ ...at, head, state: 'all', per_page: 100 });
    const pull = data.find((p) => p.body?.includes(mark) || (isOurs && p.head.sha === tip?.sha));
    states.push({
      name,
      holder: isOurs ? 'this change' : tip ? 'somebody else' : 'nobody',
      pullRequest: pull && { number: pull.number, url: pull.html_url, branch: name },
    });
  }
  return states;
}

function markOf(change: Change): string {
  return `Rondo-Change: ${change.id}`;
}
