import { useEffect, useEffectEvent, useState } from 'react';
import { createStore } from '../lib/store.js';
import { api, getAll, LIST_PAGE_SIZE } from './client.js';
import { token } from './token.js';

const CACHE_SIZE = 40;

export interface Query<T> {
  /** Kept through a failed refresh, so that a page does not go blank. */
  data: T | undefined;
  error: Error | undefined;
}

interface Options<T> {
  /** The pause between refreshes, while the tab can be seen. Null reads once, and afresh. */
  everyMs?: number | null | ((data: T) => number);
  load?: (key: string) => Promise<T>;
  /** Shows the last key's data until the new key's has come. */
  keepPrevious?: boolean;
}

const cache = new Map<string, unknown>();
const changes = createStore(0);
token.subscribe(() => cache.clear());
document.addEventListener('visibilitychange', () => document.hidden || refreshAll());
for (const change of ['online', 'offline']) addEventListener(change, refreshAll);

/** Makes everything on the page read again now. */
export function refreshAll(): void {
  changes.set(changes.get() + 1);
}

function remember(key: string, data: unknown): void {
  cache.delete(key);
  cache.set(key, data);
  if (cache.size > CACHE_SIZE) cache.delete(cache.keys().next().value as string);
}

/** Reads a path of the API and keeps it fresh. A null key reads nothing. */
export function useQuery<T>(key: string | null, options: Options<T> = {}): Query<T> {
  const { everyMs = 4000, load = api.get<T>, keepPrevious = false } = options;
  const isLive = everyMs !== null;
  // A new pace reads at once, so what belongs to a run is complete as soon as the run has ended.
  const pace = typeof everyMs === 'number' ? everyMs : 0;
  const [state, setState] = useState<Partial<Query<T>> & { key?: string }>({});
  const loadNow = useEffectEvent(load);
  const pauseMs = useEffectEvent((data: T | undefined) =>
    typeof everyMs === 'function' ? (data === undefined ? 4000 : everyMs(data)) : everyMs,
  );

  useEffect(() => {
    if (key === null) return;
    let timer: number | undefined;
    let data: T | undefined;
    // Replies can overtake one another, so only the latest request counts.
    let latest = 0;
    const read = async (): Promise<void> => {
      const mine = ++latest;
      clearTimeout(timer);
      const result = await loadNow(key).then(
        (loaded) => ({ data: loaded, error: undefined }),
        (error: Error) => ({ data, error }),
      );
      if (mine !== latest) return;
      data = result.data;
      if (isLive) remember(key, data);
      setState({ key, ...result });
      const pause = pauseMs(data);
      if (pause !== null) timer = window.setTimeout(() => document.hidden || void read(), pause);
    };
    void read();
    const unsubscribe = changes.subscribe(() => (isLive || data === undefined) && void read());
    return () => {
      latest = NaN;
      clearTimeout(timer);
      unsubscribe();
    };
  }, [key, isLive, pace]);

  if (state.key === key) return { data: state.data, error: state.error };
  const cached = key !== null && isLive ? (cache.get(key) as T | undefined) : undefined;
  return { data: cached ?? (keepPrevious ? state.data : undefined), error: undefined };
}

/** A whole list, for those that are searched and paged in the browser. */
export function useList<T>(path: string | null, everyMs: number | null = 15_000): Query<T[]> {
  // A list that takes several requests is read that much less often.
  const pause = (items: T[]): number =>
    (everyMs ?? 0) * (1 + Math.floor(items.length / LIST_PAGE_SIZE));
  return useQuery<T[]>(path, { everyMs: everyMs === null ? null : pause, load: getAll });
}
