import { Pool } from 'undici';

export interface Target {
  url: string;
  path: string;
  method?: 'GET' | 'POST';
  body?: string;
  /** Called for each request, so that each may differ. */
  headers?: () => Record<string, string>;
  /** Waits for work that goes on after the last replies, which are passed in. It counts in the rate. */
  settle?: (lastReplies: string[]) => Promise<unknown>;
}

const KEPT_REPLIES = 128;

export const bearer = (token: string) => () => ({ authorization: `Bearer ${token}` });

/** Each client sends its next request when it has the last reply, until the time or the count is up. */
export async function drive(target: Target, { clients = 1, secs = 3600, requests = Infinity }) {
  const { path, method = 'POST', body } = target;
  const pool = new Pool(target.url, { connections: clients });
  const latenciesMs: number[] = [];
  const replies: string[] = [];
  const startedAt = performance.now();
  let sent = 0;
  const client = async () => {
    while (sent++ < requests && performance.now() - startedAt < secs * 1000) {
      const sentAt = performance.now();
      const reply = await pool.request({ path, method, body, headers: target.headers?.() });
      const text = await reply.body.text();
      if (reply.statusCode >= 300) throw new Error(`${path} gave ${reply.statusCode}: ${text}`);
      replies[latenciesMs.push(performance.now() - sentAt) % KEPT_REPLIES] = text;
    }
  };
  await Promise.all(Array.from({ length: clients }, client));
  await target.settle?.(replies.filter(Boolean));
  const rate = latenciesMs.length / ((performance.now() - startedAt) / 1000);
  await pool.close();
  return { rate, latenciesMs };
}

/** Measures each contender in turn, round after round, so that noise falls on all alike. */
export async function interleaved<K extends string, T, R>(
  contenders: Record<K, T>,
  rounds: number,
  measure: (contender: T) => Promise<R>,
) {
  const names = Object.keys(contenders) as K[];
  const results = Object.fromEntries(names.map((name) => [name, [] as R[]])) as Record<K, R[]>;
  for (let round = 0; round < rounds; round++) {
    for (const name of round % 2 ? names.toReversed() : names)
      results[name].push(await measure(contenders[name]));
  }
  return results;
}
