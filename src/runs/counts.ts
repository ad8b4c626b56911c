import { sql } from 'kysely';
import { z } from 'zod';
import type { Db } from '../platform/database.js';
import type { Sweep } from '../platform/sweeper.js';
import { RUN_STATUSES, type RunStatus } from './tables.js';

export const statsSchema = z.object({
  total: z.int(),
  by_status: z.record(z.enum(RUN_STATUSES), z.int()),
  success_rate: z.number().nullable().describe('Completed runs among completed and failed ones.'),
  average_duration_seconds: z.number().nullable().describe('Of completed runs.'),
});

/** Exact, and as quick for a million runs as for ten: a trigger keeps `run_counts`. */
export async function runStats(
  db: Db,
  collectionId: number,
  taskName?: string,
): Promise<z.infer<typeof statsSchema>> {
  let query = db
    .selectFrom('run_counts')
    .select(['status', sql<number>`sum(runs)::bigint`.as('runs')])
    .select(sql<number>`sum(duration_secs)`.as('secs'))
    .where('collection_id', '=', collectionId);
  if (taskName !== undefined) query = query.where('task_name', '=', taskName);
  const rows = await query.groupBy('status').execute();

  const byStatus = Object.fromEntries(RUN_STATUSES.map((one) => [one, 0])) as Record<
    RunStatus,
    number
  >;
  for (const { status, runs } of rows) byStatus[status] = runs;
  const { completed, failed } = byStatus;
  // Durations are whole milliseconds. Rounding drops the error that the order of summing leaves.
  const completedMs = Math.round(
    1000 * (rows.find((row) => row.status === 'completed')?.secs ?? 0),
  );
  return {
    total: rows.reduce((sum, row) => sum + row.runs, 0),
    by_status: byStatus,
    success_rate: completed + failed > 0 ? completed / (completed + failed) : null,
    average_duration_seconds: completed > 0 ? completedMs / (1000 * completed) : null,
  };
}

/** Folds the changes that the trigger appended into one row for each task and status. */
export function countSweep(db: Db): Sweep {
  return {
    name: 'sum-run-counts',
    everyMs: 5000,
    async run() {
      await sql`
        with folded as (
          delete from run_counts where ctid = any(array(
            select ctid from run_counts
            where (collection_id, task_name) in
              (select collection_id, task_name from run_counts where not summed)
            for update skip locked))
          returning *)
        insert into run_counts
        select collection_id, task_name, status, sum(runs), sum(duration_secs), true
        from folded group by 1, 2, 3 having sum(runs) <> 0`.execute(db);
    },
  };
}
