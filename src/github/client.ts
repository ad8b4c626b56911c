import type { Octokit } from '@octokit/rest';
import { invalid, RondoError } from '../platform/errors.js';
import { retryAfterSecs } from '../platform/outbound.js';

export interface GitHubAccess {
  apiUrl: string;
  token: string;
  fetch: typeof globalThis.fetch;
  /** For each request. */
  timeoutSecs: number;
  signal?: AbortSignal;
  /** Counts from 1, where the caller tries again after failures. */
  attempt?: number;
}

/** After a rate limit that names no time, GitHub asks for a minute's wait, and longer each time. */
const UNSTATED_WAIT_SECS = 60;

/** An Octokit whose every failure is a `RondoError` that gives GitHub's reason. */
export async function connectGitHub(access: GitHubAccess): Promise<Octokit> {
  const { Octokit } = await import('@octokit/rest');
  const ignore = (): void => {};
  const timedFetch: typeof fetch = (url, init) => {
    const deadline = AbortSignal.timeout(Math.ceil(access.timeoutSecs * 1000));
    // Node 20 garbage-collects a timeout that only `AbortSignal.any` refers to; a listener keeps it.
    deadline.addEventListener('abort', ignore);
    const signal = access.signal ? AbortSignal.any([access.signal, deadline]) : deadline;
    return access.fetch(url, { ...init, signal });
  };
  const octokit = new Octokit({
    auth: access.token,
    baseUrl: access.apiUrl.replace(/\/+$/, ''),
    userAgent: 'rondo',
    request: { fetch: timedFetch },
    log: { debug: ignore, info: ignore, warn: ignore, error: ignore },
  });
  octokit.hook.after('request', ({ data }) => {
    // Octokit hands back a body that it could not read or parse as if all were well.
    if (typeof data !== 'object') throw unavailable('GitHub sent a reply that is not whole JSON.');
  });
  octokit.hook.error('request', (error, options) => {
    const { pathname } = new URL(octokit.request.endpoint(options).url);
    throw explain(error, `${options.method} ${decodeURIComponent(pathname)}`, access.attempt ?? 1);
  });
  return octokit;
}

/** Gives `undefined` in place of GitHub's 404. */
export async function ifFound<T>(request: Promise<{ data: T }>): Promise<T | undefined> {
  try {
    return (await request).data;
  } catch (error) {
    if (error instanceof RondoError && error.kind === 'not_found') return undefined;
    throw error;
  }
}

interface RequestFailure extends Error {
  response?: { status: number; headers: object };
}

function explain(error: RequestFailure, request: string, attempt: number): RondoError {
  if (error instanceof RondoError) return error;
  if (error.cause instanceof RondoError) return error.cause;
  if (!error.response) return unavailable(`GitHub did not answer ${request}: ${error.message}.`);

  const { status } = error.response;
  const reason = error.message.replace(/ - https?:\S+$/, '').slice(0, 500);
  const message = `GitHub answered ${status} to ${request}: ${reason.replace(/\.$/, '')}.`;
  const headers = new Headers(error.response.headers as Record<string, string>);
  const waitSecs = rateLimitWaitSecs(status, headers, reason, attempt);
  if (waitSecs !== undefined) {
    return new RondoError('rate_limited', 'github_rate_limited', message, {
      retryAfterSecs: waitSecs,
    });
  }
  if (status >= 500 || status === 408) return unavailable(message);
  if (status === 404) return new RondoError('not_found', 'github_not_found', message);
  return invalid('github_refused', message);
}

function rateLimitWaitSecs(
  status: number,
  headers: Headers,
  reason: string,
  attempt: number,
): number | undefined {
  if (status !== 403 && status !== 429) return undefined;
  const askedSecs = retryAfterSecs(headers);
  if (askedSecs !== undefined) return askedSecs;
  const resetSecs = Number(headers.get('x-ratelimit-reset'));
  if (headers.get('x-ratelimit-remaining') === '0' && resetSecs > 0) {
    return Math.max(1, Math.ceil(resetSecs - Date.now() / 1000));
  }
  // A 403 with none of these signs is a missing permission.
  if (status === 403 && !/rate limit/i.test(reason)) return undefined;
  return UNSTATED_WAIT_SECS * 2 ** (attempt - 1);
}

function unavailable(message: string): RondoError {
  return new RondoError('unavailable', 'github_unavailable', message);
}
