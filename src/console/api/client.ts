import { createStore } from '../lib/store.js';
import { withQuery } from '../lib/url.js';
import { token } from './token.js';

const TIMEOUT_MS = 60_000;
export const LIST_PAGE_SIZE = 500;

export class ApiError extends Error {
  /** Status 0 means that no reply came. */
  constructor(
    message: string,
    readonly status: number,
    readonly code?: string,
  ) {
    super(message);
  }
}

/** Whether the latest request got a reply. */
export const reachable = createStore(true);

/** Set when the server refuses the token, so that the sign-in page can say why it is back. */
export const refusal = createStore<string | null>(null);

async function send(
  method: string,
  path: string,
  body: unknown,
  bearer: string,
): Promise<Response> {
  try {
    const response = await fetch(path.startsWith('/') ? path : `/api/v1/${path}`, {
      method,
      headers: { Authorization: `Bearer ${bearer}`, 'Content-Type': 'application/json' },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    reachable.set(true);
    return response;
  } catch {
    reachable.set(false);
    throw new ApiError('Rondo does not answer. Is the server running?', 0);
  }
}

async function request<T>(method: string, path: string, body?: unknown): Promise<T> {
  const bearer = token.get() ?? '';
  // A header cannot hold other characters, and no token has them.
  const response = await send(method, path, body, bearer.replace(/[^ -~]/g, '?'));
  if (response.ok) return (response.status === 204 ? undefined : await response.json()) as T;
  const reply = (await response.json().catch(() => ({}))) as { detail?: string; code?: string };
  const message = reply.detail ?? `The server answered ${response.status}.`;
  if (reply.code === 'invalid_token' && token.get() === bearer) {
    refusal.set(message);
    token.set(null);
  }
  throw new ApiError(message, response.status, reply.code);
}

/** Paths without a leading slash are under /api/v1/. */
export const api = {
  get: <T>(path: string): Promise<T> => request('GET', path),
  post: <T>(path: string, body: unknown = {}): Promise<T> => request('POST', path, body),
  put: <T>(path: string, body: unknown): Promise<T> => request('PUT', path, body),
  patch: <T>(path: string, body: unknown): Promise<T> => request('PATCH', path, body),
  delete: (path: string): Promise<unknown> => request('DELETE', path),
};

/** Follows a list that pages by offset to its end. */
export async function getAll<T>(path: string): Promise<T[]> {
  const items: T[] = [];
  for (;;) {
    const paging = { limit: LIST_PAGE_SIZE, skip: items.length };
    const page = await api.get<T[]>(withQuery(path, paging));
    items.push(...page);
    if (page.length < LIST_PAGE_SIZE) return items;
  }
}
