import type { Octokit } from '@octokit/rest';
import { readEnvironment } from '../collections/environment.js';
import type { Collection } from '../collections/tables.js';
import { invalid } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import { connectGitHub, type GitHubAccess } from './client.js';
import { githubSettings } from './settings.js';

export type CallOptions = Pick<GitHubAccess, 'signal' | 'attempt'>;

/** A client with the collection's own token. There is no server-wide one to fall back on. */
export async function githubOf(
  platform: Platform,
  collection: Collection,
  options: CallOptions = {},
): Promise<Octokit> {
  const token = (await readEnvironment(platform, collection.id)).GITHUB_TOKEN?.trim();
  if (!token) {
    const message = `The environment of the collection "${collection.name}" has no GITHUB_TOKEN.`;
    throw invalid('github_token_missing', message);
  }
  const { apiUrl, timeoutSecs } = githubSettings(platform.config);
  return connectGitHub({ ...options, apiUrl, timeoutSecs, token, fetch: platform.outbound.fetch });
}
