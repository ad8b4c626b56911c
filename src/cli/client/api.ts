import { messageOf } from '../../platform/errors.js';
import { isJsonObject, type JsonObject } from '../../platform/json.js';
import { asText } from '../../platform/text.js';
import type { Connection } from './connection.js';

const PAGE_SIZE = 500;

/** The server's refusal, or with status 0 the lack of a server. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly reply: JsonObject,
  ) {
    super(asText(reply.detail));
  }
}

/** A path under /api/v1/, with each value escaped. `{c}` stands for the collection. */
export function path(literals: TemplateStringsArray, ...values: string[]): string {
  return String.raw(literals, ...values.map(segment));
}

function segment(value: string): string {
  // A URL drops these, and the request would reach another route.
  if (/^\.{0,2}$/.test(value)) throw new Error(`"${value}" is not a name.`);
  return encodeURIComponent(value);
}

interface Request {
  query?: JsonObject;
  /** Bytes go as they are, and anything else as JSON. */
  body?: unknown;
  headers?: Record<string, string>;
}

export class Api {
  constructor(
    private readonly connection: Connection,
    private collectionName?: string,
  ) {}

  get<T = JsonObject>(route: string, query?: JsonObject): Promise<T> {
    return this.request('GET', route, { query });
  }

  post<T = JsonObject>(route: string, body: unknown = {}): Promise<T> {
    return this.request('POST', route, { body });
  }

  /** Every page of a list that is paged by `skip`. */
  async all<T = JsonObject>(
    route: string,
    query: JsonObject = {},
    rowsOf = (page: unknown): T[] => page as T[],
  ): Promise<T[]> {
    const rows: T[] = [];
    for (;;) {
      const page = rowsOf(await this.get(route, { ...query, skip: rows.length, limit: PAGE_SIZE }));
      rows.push(...page);
      if (page.length < PAGE_SIZE) return rows;
    }
  }

  async request<T = JsonObject>(method: string, route: string, request: Request = {}): Promise<T> {
    const { query = {}, body, headers } = request;
    const isJson = body !== undefined && !(body instanceof Uint8Array || body instanceof FormData);
    const url = await this.urlOf(route, query);
    const [response, text] = await this.exchange(url, {
      method,
      body: isJson ? JSON.stringify(body) : body,
      redirect: 'manual',
      headers: {
        authorization: `Bearer ${this.connection.token}`,
        ...(isJson && { 'content-type': 'application/json' }),
        ...headers,
      },
    });
    return readReply(url, response, text) as T;
  }

  /** The collection that was named, or the only one that the token reaches. */
  async collection(): Promise<string> {
    if (this.collectionName) return this.collectionName;
    const found = await this.get<{ name: string }[]>('collections', { limit: 20 });
    const [only, ...others] = found.map(({ name }) => name);
    if (!only)
      throw new Error('There is no collection yet; try `rondo collections create <name>`.');
    if (others.length === 0) return (this.collectionName = only);
    const names = [only, ...others].join(', ');
    throw new Error(`Name a collection with --collection or RONDO_COLLECTION: ${names}.`);
  }

  private async urlOf(route: string, query: JsonObject): Promise<URL> {
    const filled = route.includes('{c}')
      ? route.replace('{c}', segment(await this.collection()))
      : route;
    const url = new URL(this.connection.url + (route.startsWith('/') ? '' : '/api/v1/') + filled);
    for (const [name, value] of Object.entries(query)) {
      if (value !== undefined) url.searchParams.set(name, asText(value));
    }
    return url;
  }

  private async exchange(url: URL, init: RequestInit): Promise<[Response, string]> {
    try {
      const response = await fetch(url, init);
      return [response, await response.text()];
    } catch (error) {
      const reason = messageOf((error as Error).cause ?? error);
      const detail = `Rondo does not answer at ${this.connection.url} (${reason}).`;
      throw new ApiError(0, { detail, code: 'unreachable' });
    }
  }
}

function readReply(url: URL, { ok, status, headers }: Response, text: string): unknown {
  const type = headers.get('content-type') ?? '';
  if (status === 204) return {};
  if (ok && type.includes('yaml')) return text;
  const reply: unknown = type.includes('json') ? JSON.parse(text) : undefined;
  if (ok && reply !== undefined) return reply;
  if (isJsonObject(reply) && typeof reply.detail === 'string') throw new ApiError(status, reply);
  const location = headers.get('location');
  const detail = location
    ? `${url.origin} redirects to ${location}; set RONDO_URL to where Rondo is.`
    : `${url.origin} answered ${status}, but not as Rondo does; check RONDO_URL.`;
  throw new ApiError(status, { detail, code: 'unexpected_reply' });
}
