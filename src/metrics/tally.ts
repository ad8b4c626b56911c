import { newQueryStats, type QueryStats } from '../knowledge/query-tracker.js';

/** One request to an endpoint, or one call to a tool. */
export interface Call {
  durationMs: number;
  failed: boolean;
  /** Undefined for a call that no token vouches for. */
  caller: string | undefined;
  work: QueryStats;
}

/** Any number of calls, in a form that can be added to another process's. */
export interface Tally {
  calls: number;
  errors: number;
  totalMs: number;
  /** Calls by latency band. Percentiles cannot be added, but these can. */
  bands: Record<string, number>;
  callers: Record<string, true>;
  work: QueryStats;
}

/** Each band ends this much later than the one before. Stored rows depend on it. */
const BAND_RATIO = 1.04;
const SHORTEST_MS = 0.01;

export function tallyOf({ durationMs, failed, caller, work }: Call): Tally {
  const band = Math.round(Math.log(Math.max(durationMs, SHORTEST_MS)) / Math.log(BAND_RATIO));
  return {
    calls: 1,
    errors: Number(failed),
    totalMs: durationMs,
    bands: { [band]: 1 },
    callers: caller === undefined ? {} : { [caller]: true },
    work,
  };
}

export function emptyTally(): Tally {
  return { calls: 0, errors: 0, totalMs: 0, bands: {}, callers: {}, work: newQueryStats() };
}

export function addTo(sum: Tally, more: Tally): void {
  sum.calls += more.calls;
  sum.errors += more.errors;
  sum.totalMs += more.totalMs;
  for (const [band, calls] of Object.entries(more.bands)) {
    sum.bands[band] = (sum.bands[band] ?? 0) + calls;
  }
  Object.assign(sum.callers, more.callers);
  sum.work.queries += more.work.queries;
  sum.work.touchedNodes += more.work.touchedNodes;
  sum.work.touchedEdges += more.work.touchedEdges;
  sum.work.similarNodes += more.work.similarNodes;
}

export function sumOf(tallies: Tally[]): Tally {
  const sum = emptyTally();
  for (const tally of tallies) addTo(sum, tally);
  return sum;
}

/** By nearest rank, to within 2%. Zero when there were no calls. */
export function percentileMs({ calls, bands }: Tally, percent: number): number {
  let rank = Math.ceil((calls * percent) / 100);
  for (const [band, count] of Object.entries(bands).sort(([a], [b]) => Number(a) - Number(b))) {
    rank -= count;
    if (rank <= 0) return BAND_RATIO ** Number(band);
  }
  return 0;
}
