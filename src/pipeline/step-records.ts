import type { Db } from '../platform/database.js';
import type { Run, StepRecord, StepRow } from '../runs/tables.js';
import { stepKey } from './step.js';

export function stepRow(run: Run, position: number, at: Date, fields: Partial<StepRow>): StepRow {
  const name = run.definition.steps[position] ?? '';
  return {
    run_id: run.id,
    position,
    name,
    key: stepKey(run, name),
    status: 'skipped',
    inputs: '{}',
    outputs: '{}',
    started_at: at,
    ended_at: at,
    ...fields,
  };
}

/** The rows that skip everything after a step that ends its run early. */
export function skippedAfter(run: Run, position: number, at: Date): StepRow[] {
  return run.definition.steps.flatMap((_, later) =>
    later > position ? [stepRow(run, later, at, {})] : [],
  );
}

/** The first record of a step stands. Gives the number of rows that were new. */
export async function insertSteps(db: Db, rows: StepRow[]): Promise<number> {
  if (rows.length === 0) return 0;
  const { numInsertedOrUpdatedRows } = await db
    .insertInto('run_steps')
    .values(rows)
    .onConflict((on) => on.doNothing())
    .executeTakeFirstOrThrow();
  return Number(numInsertedOrUpdatedRows);
}

/** Records how a running step ended. False if that was recorded already. */
export async function settleStep(
  db: Db,
  step: { runId: string; position: number; key?: string },
  fields: Pick<StepRow, 'status' | 'ended_at'> & Partial<StepRow>,
): Promise<boolean> {
  let update = db
    .updateTable('run_steps')
    .set(fields)
    .where('run_id', '=', step.runId)
    .where('position', '=', step.position)
    .where('status', '=', 'running');
  if (step.key !== undefined) update = update.where('key', '=', step.key);
  return (await update.executeTakeFirst()).numUpdatedRows > 0n;
}

export type StepState = Pick<StepRecord, 'position' | 'key' | 'status' | 'error' | 'failures'>;

export function readStepStates(
  db: Db,
  runId: string,
  from: number,
  to?: number,
): Promise<StepState[]> {
  return db
    .selectFrom('run_steps')
    .select(['position', 'key', 'status', 'error', 'failures'])
    .where('run_id', '=', runId)
    .where('position', '>=', from)
    .$if(to !== undefined, (query) => query.where('position', '<=', to ?? 0))
    .execute();
}
