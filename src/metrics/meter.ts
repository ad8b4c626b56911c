import type { Deps } from '../deps.js';
import type { QueryStats } from '../knowledge/query-tracker.js';
import type { Labels } from './catalog.js';
import { EndedRuns } from './ended-runs.js';
import { Minutes } from './minutes.js';
import { Totals } from './totals.js';

/** One process's counts. Counting touches only memory, and `flush` takes them to Postgres. */
export class Meter {
  readonly totals = new Totals();
  readonly minutes: Minutes;
  readonly endedRuns: EndedRuns;
  private flushing: Promise<unknown> = Promise.resolve();
  private queued: Promise<void> | undefined;

  constructor(private readonly deps: Deps) {
    this.minutes = new Minutes(deps.clock);
    this.endedRuns = new EndedRuns(deps.steps, this.totals);
  }

  countWork(labels: Labels, work: QueryStats): void {
    if (work.queries === 0) return;
    this.totals.count('rondo_knowledge_queries_total', labels, work.queries);
    this.totals.count('rondo_knowledge_touched_nodes_total', labels, work.touchedNodes);
    this.totals.count('rondo_knowledge_touched_edges_total', labels, work.touchedEdges);
    this.totals.count('rondo_knowledge_similar_nodes_total', labels, work.similarNodes);
  }

  /** Resolves once all that was counted before the call is stored. One runs, and one waits. */
  flush(): Promise<void> {
    this.queued ??= this.flushing.then(() => {
      this.queued = undefined;
      const saving = this.save();
      this.flushing = saving.catch(() => undefined);
      return saving;
    });
    return this.queued;
  }

  private async save(): Promise<void> {
    const { db } = this.deps;
    await this.minutes.save(db);
    await this.endedRuns.countSteps(db);
    await this.totals.save(db);
  }
}

const meters = new WeakMap<Deps['config'], Meter>();

/** A process may hold several services, and each has a meter of its own. */
export function meterOf(deps: Deps): Meter {
  const meter = meters.get(deps.config) ?? new Meter(deps);
  meters.set(deps.config, meter);
  return meter;
}
