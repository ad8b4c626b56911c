import { AsyncLocalStorage } from 'node:async_hooks';

/** The work that the knowledge store did for one request or tool call. */
export interface QueryStats {
  queries: number;
  touchedNodes: number;
  touchedEdges: number;
  /** Objects returned by a ranked search. */
  similarNodes: number;
}

const current = new AsyncLocalStorage<QueryStats>();

export function newQueryStats(): QueryStats {
  return { queries: 0, touchedNodes: 0, touchedEdges: 0, similarNodes: 0 };
}

/** Adds the store's work during `work` to `stats`, which the caller can read even if it throws. */
export function trackQueries<T>(stats: QueryStats, work: () => T): T {
  return current.run(stats, work);
}

/** Counts one query. Outside `trackQueries` it does nothing. */
export function countQuery(touched: Partial<Omit<QueryStats, 'queries'>> = {}): void {
  const stats = current.getStore();
  if (stats === undefined) return;
  stats.queries += 1;
  stats.touchedNodes += touched.touchedNodes ?? 0;
  stats.touchedEdges += touched.touchedEdges ?? 0;
  stats.similarNodes += touched.similarNodes ?? 0;
}
