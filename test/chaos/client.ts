import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../src/platform/errors.js';
import type { Api, ApiReply } from '../support/rondo-client.js';
import { leaksIn } from './secrets.js';

const PATIENCE_MS = 300_000;
const PAGE_SIZE = 100;

export type Client = ReturnType<typeof persistentClient>;

interface Options {
  headers?: Record<string, string>;
  /** What a repeat gets when an attempt that went unanswered did take effect. */
  ifRepeated?: number;
}

/** Sends a request again until it is answered, as a careful caller does, and notes what it sees. */
export function persistentClient(api: Api) {
  const seen = { requests: 0, repeats: 0, badReplies: [] as string[], leaks: [] as string[] };

  async function send(method: string, path: string, body?: unknown, options: Options = {}) {
    const what = `${method} ${path}`;
    const deadline = Date.now() + PATIENCE_MS;
    for (let attempt = 1; ; attempt++) {
      const reply: Omit<ApiReply, 'headers'> = await api
        .request(method, path, body, options.headers)
        .catch((error) => ({ status: 0, body: messageOf(error) }));
      seen.requests++;
      const text = JSON.stringify(reply.body);
      seen.leaks.push(...leaksIn(`the reply to ${what}`, text));
      const { status } = reply;
      if (status >= 200 && status < 300) return reply.body;
      if (attempt > 1 && status === options.ifRepeated) return undefined;

      const complaint = `${what} gave ${status}: ${text}`;
      if (status === 500) seen.badReplies.push(complaint);
      if (![0, 429, 500, 503].includes(status) || Date.now() > deadline) throw new Error(complaint);
      seen.repeats++;
      await sleep(Math.min(200 * attempt, 1000));
    }
  }

  return {
    seen,
    send,
    get: (path: string) => send('GET', path),
    post: (path: string, body?: unknown, options?: Options) => send('POST', path, body, options),
    /** Every item of a list. `next` gives the query that goes on after an item. */
    async list(path: string, next: (last: any) => string, field?: string) {
      const items: any[] = [];
      for (;;) {
        const cursor = items.length > 0 ? `&${next(items.at(-1))}` : '';
        const reply = await send('GET', `${path}?limit=${PAGE_SIZE}${cursor}`);
        const page = field ? reply[field] : reply;
        items.push(...page);
        if (page.length < PAGE_SIZE) return items;
      }
    },
  };
}
