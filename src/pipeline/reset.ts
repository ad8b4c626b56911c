import type { Deps } from '../deps.js';
import { addSecs } from '../platform/clock.js';
import { appendLogs } from '../runs/logs.js';
import { getRun } from '../runs/store.js';
import type { Run } from '../runs/tables.js';

const FIRST_CHECK_SECS = 10;

/**
 * The run as this execution of its workflow should see it; undefined for an execution that a reset
 * has replaced. A first execution's start is only noted here, and stored with its first steps.
 */
export async function adoptExecution(
  deps: Deps,
  run: Run,
  temporalRunId: string,
  cursor: number,
): Promise<Run | undefined> {
  const known = run.temporal_run_ids;
  if (known.length === 0) {
    return { ...run, temporal_run_ids: [temporalRunId], started_at: deps.clock.now() };
  }
  if (known.at(-1) === temporalRunId) return run;
  return known.includes(temporalRunId) ? undefined : reopen(deps, run.id, temporalRunId, cursor);
}

/** Rondo starts each workflow once, so a new execution means that an operator has reset it. */
function reopen(deps: Deps, id: string, temporalRunId: string, cursor: number): Promise<Run> {
  return deps.transact(async (tx) => {
    const run = await getRun(tx, id, { lock: true });
    if (run.temporal_run_ids.includes(temporalRunId)) return run;
    const now = deps.clock.now();
    await tx
      .deleteFrom('run_steps')
      .where('run_id', '=', id)
      .where('position', '>=', cursor)
      .where('reused_from', 'is', null)
      .execute();
    const next = run.definition.steps[cursor];
    const from = next === undefined ? 'after its last step' : `before step "${next}"`;
    const was = run.error === null ? `${run.status}.` : `${run.status}: ${run.error}`;
    const message = `Reset in Temporal to ${from}. Until then the run was ${was}`;
    await appendLogs(tx, id, [{ at: now, level: 'warn', step: null, message }]);
    return tx
      .updateTable('runs')
      .set({
        temporal_run_ids: [...run.temporal_run_ids, temporalRunId],
        status: 'running',
        error: null,
        cancel_reason: null,
        waiting_for: null,
        started_at: now,
        ended_at: null,
        updated_at: now,
        check_at: addSecs(now, FIRST_CHECK_SECS),
      })
      .where('id', '=', id)
      .returningAll()
      .executeTakeFirstOrThrow();
  });
}
