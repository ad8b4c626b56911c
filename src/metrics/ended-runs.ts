import { sql } from 'kysely';
import type { Db } from '../platform/database.js';
import type { Log } from '../platform/log.js';
import type { Run } from '../runs/tables.js';
import type { StepCatalog } from '../tasks/step-type.js';
import { OTHER } from './names.js';
import type { Totals } from './totals.js';

/** Counts runs as they end, and their steps later, with one query for many runs. */
export class EndedRuns {
  /** The types of each run's steps, by position. */
  private readonly uncounted = new Map<string, string[]>();

  constructor(
    private readonly steps: StepCatalog,
    private readonly totals: Totals,
  ) {}

  count(run: Run): void {
    const { source, status, definition } = run;
    this.totals.count('rondo_runs_total', { source, status });
    const durationMs = durationMsOf(run);
    if (durationMs !== undefined) {
      this.totals.observe('rondo_run_duration_seconds', { status }, durationMs);
    }
    const types = definition.steps.map((name) => definition.step_configs[name]?.activity ?? '');
    this.uncounted.set(
      run.id,
      types.map((type) => this.steps.get(type)?.name ?? OTHER),
    );
  }

  /** Leaves out the steps that a replay took over, since they did not run again. */
  async countSteps(db: Db): Promise<void> {
    const ids = [...this.uncounted.keys()];
    if (ids.length === 0) return;
    const steps = await db
      .selectFrom('run_steps')
      .select(['run_id', 'position', 'status', 'started_at', 'ended_at'])
      .where(sql<boolean>`run_id = any(${ids})`)
      .where('reused_from', 'is', null)
      .where('status', '!=', 'running')
      .execute();
    for (const step of steps) {
      const type = this.uncounted.get(step.run_id)?.[step.position] ?? OTHER;
      this.totals.count('rondo_steps_total', { type, status: step.status });
      if (step.status === 'skipped') continue;
      this.totals.observe('rondo_step_duration_seconds', { type }, durationMsOf(step) ?? 0);
    }
    for (const id of ids) this.uncounted.delete(id);
  }
}

/** The error is left to the trajectory, since it may quote a user's data. */
export function logEndedRun(log: Log, run: Run): void {
  const fields = {
    trajectory_id: run.id,
    collection: run.collection_name,
    task: run.task_name,
    routine: run.routine_name ?? undefined,
    parent_id: run.parent_id ?? undefined,
    source: run.source,
    status: run.status,
    duration_ms: durationMsOf(run),
  };
  log.info(fields, 'A run ended.');
}

function durationMsOf(span: Pick<Run, 'started_at' | 'ended_at'>): number | undefined {
  const { started_at, ended_at } = span;
  return started_at && ended_at ? ended_at.getTime() - started_at.getTime() : undefined;
}
