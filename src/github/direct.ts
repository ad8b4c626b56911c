import type { Octokit } from '@octokit/rest';
import { z } from 'zod';
import type { Collection } from '../collections/tables.js';
import { sha256Hex } from '../platform/crypto.js';
import { invalid } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import { githubOf } from './access.js';
import { openPullRequest } from './pull-request.js';
import { openRepository, type Repository } from './repository.js';
import {
  bodySchema,
  branchSchema,
  fileChangesSchema,
  githubNameSchema,
  titleSchema,
  type PullRequest,
} from './schema.js';

export const directRequestSchema = z.strictObject({
  owner: githubNameSchema.optional(),
  repo: githubNameSchema.optional(),
  repositoryId: z
    .string()
    .regex(/^\d{1,18}$/, "must be GitHub's numeric id of the repository")
    .optional()
    .describe('In place of `owner` and `repo`.'),
  headBranch: branchSchema,
  baseBranch: branchSchema.optional(),
  title: titleSchema,
  body: bodySchema,
  draft: z.boolean().optional(),
  files: fileChangesSchema,
});

type DirectRequest = z.infer<typeof directRequestSchema>;

/** The change is named by its content, so the same request sent again finds the same pull request. */
export async function openDirectly(
  platform: Platform,
  collection: Collection,
  request: DirectRequest,
): Promise<PullRequest> {
  const repository = await repositoryOf(await githubOf(platform, collection), request);
  const id = sha256Hex(JSON.stringify(request)).slice(0, 32);
  return openPullRequest(repository, { ...request, id, branches: [request.headBranch] });
}

async function repositoryOf(
  octokit: Octokit,
  { owner, repo, repositoryId }: DirectRequest,
): Promise<Repository> {
  if (owner && repo) return openRepository(octokit, owner, repo);
  if (!repositoryId) throw invalid('repository_required', 'Give owner and repo, or repositoryId.');
  const { data } = (await octokit.request('GET /repositories/{id}', { id: repositoryId })) as {
    data: { name: string; owner: { login: string } };
  };
  return openRepository(octokit, data.owner.login, data.name);
}
