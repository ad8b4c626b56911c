import type { Updateable } from 'kysely';
import { findCollection } from '../collections/collections.js';
import { githubOf, type CallOptions } from '../github/access.js';
import { diffFiles, type Diff } from '../github/diff.js';
import { openPullRequest, type Change } from '../github/pull-request.js';
import { openRepository, type Repository } from '../github/repository.js';
import type { Tables } from '../platform/database.js';
import { invalid, RondoError } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import { getRecommendation } from './store.js';
import type { Recommendation } from './tables.js';

/** Safe to repeat at any point. It is the row that permits the call, never the workflow alone. */
export async function openRecommendedPullRequest(
  platform: Platform,
  id: string,
  options: CallOptions,
): Promise<void> {
  const recommendation = await getRecommendation(platform.db, id);
  if (recommendation.status !== 'approved') return;
  try {
    const repository = await repositoryOf(platform, recommendation, options);
    const pr = await openPullRequest(repository, changeOf(recommendation));
    await updateApproved(platform, id, { status: 'created', pr: JSON.stringify(pr), error: null });
  } catch (error) {
    const waiting = error instanceof RondoError && error.retryable && !options.signal?.aborted;
    if (waiting) await updateApproved(platform, id, { error: error.message });
    throw error;
  }
}

/** Temporal may repeat this call after a reviewer has retried, so it fails only its own round. */
export function failRecommendation(
  { transact, clock }: Platform,
  id: string,
  round: number,
  error: string,
): Promise<void> {
  return transact(async (tx) => {
    const { decisions } = await getRecommendation(tx, id, { lock: true });
    if (decisions.length !== round) return;
    await updateApproved({ db: tx, clock }, id, { status: 'failed', error });
  });
}

export async function diffRecommendation(
  platform: Platform,
  recommendation: Recommendation,
  signal: AbortSignal,
): Promise<Diff> {
  const repository = await repositoryOf(platform, recommendation, { signal });
  return diffFiles(repository, recommendation.base_branch ?? undefined, recommendation.files);
}

/** Throws when the recommendation names no repository. */
export function repositoryNameOf({
  repository_owner: owner,
  repository_name: repo,
}: Pick<Recommendation, 'repository_owner' | 'repository_name'>): [string, string] {
  if (owner && repo) return [owner, repo];
  throw invalid(
    'repository_required',
    'The recommendation names no repository; give repository_owner and repository_name when you approve or retry it.',
  );
}

async function repositoryOf(
  platform: Platform,
  recommendation: Recommendation,
  options: CallOptions,
): Promise<Repository> {
  const name = recommendation.collection_name;
  const collection = await findCollection(platform.db, name);
  if (!collection) {
    const message = `There is no collection "${name}"; create it and give it a GITHUB_TOKEN.`;
    throw invalid('github_token_missing', message);
  }
  const octokit = await githubOf(platform, collection, options);
  return openRepository(octokit, ...repositoryNameOf(recommendation));
}

function changeOf(recommendation: Recommendation): Change {
  const { id, title, body, files, branch, base_branch, decisions } = recommendation;
  const short = id.slice(0, 8);
  // A routine suggests the same name each time, so a name that is taken gets a suffix.
  const namesFor = (name: string | null): string[] =>
    name ? [name, `${name}-${short}`] : [`rondo/${short}`];
  // An attempt before a retry that renamed the branch may have got further than it knew.
  const earlier = decisions.slice(1).flatMap(({ changes }) => changes.branch ?? []);
  const branches = [branch, ...earlier.map(({ from }) => from)].flatMap(namesFor);
  return { id, title, body, files, branches, baseBranch: base_branch ?? undefined };
}

async function updateApproved(
  { db, clock }: Pick<Platform, 'db' | 'clock'>,
  id: string,
  changes: Updateable<Tables['recommendations']>,
): Promise<void> {
  await db
    .updateTable('recommendations')
    .set({ ...changes, updated_at: clock.now() })
    .where('id', '=', id)
    .where('status', '=', 'approved')
    .execute();
}
