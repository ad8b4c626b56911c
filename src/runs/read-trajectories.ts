import { sql, type RawBuilder, type Selectable } from 'kysely';
import type { Config } from '../platform/config.js';
import { asStoredText, type Db, type Tables } from '../platform/database.js';
import type { JsonObject } from '../platform/json.js';
import type { EndedRun, StepRecord, StepRow } from './tables.js';
import { presentLabel, presentTrajectory, type Shown, type Trajectory } from './trajectory.js';

/** `summary` leaves out steps' inputs and outputs and the trigger, which may be large. */
export type View = 'full' | 'summary';

/** `db` may be the transaction that ends the run. */
type Source = { db: Db; config: Config };

export async function trajectoryOf(source: Source, run: Shown): Promise<Trajectory> {
  const [trajectory] = await trajectoriesOf(source, [run]);
  return trajectory as Trajectory;
}

/** The same, without reading the steps that the run has at hand. */
export async function trajectoryOfEnded(source: Source, run: EndedRun): Promise<Trajectory> {
  if (!run.stepRows) return trajectoryOf(source, run);
  const labels = (await labelsOf(source.db, [run])).map(presentLabel);
  return presentTrajectory(source.config, run, run.stepRows.map(asRecord), labels);
}

function asRecord(row: StepRow): StepRecord {
  const { error = null, failures = 0, reused_from = null, ended_at = null } = row;
  return {
    ...{ ...row, failures, reused_from, ended_at },
    error: error && asStoredText(error),
    inputs: JSON.parse(row.inputs) as JsonObject,
    outputs: JSON.parse(row.outputs) as JsonObject,
  };
}

export async function trajectoriesOf(
  { db, config }: Source,
  runs: Shown[],
  view: View = 'full',
): Promise<Trajectory[]> {
  if (runs.length === 0) return [];
  const large = (column: string): RawBuilder<JsonObject> =>
    view === 'full' ? sql.ref(column) : sql`'{}'::json`;
  const steps = await db
    .selectFrom('run_steps')
    .select(['run_id', 'position', 'name', 'key', 'status', 'error', 'failures', 'reused_from'])
    .select(['started_at', 'ended_at'])
    .select([large('inputs').as('inputs'), large('outputs').as('outputs')])
    .where('run_id', '=', anyOf(runs))
    .orderBy('position')
    .execute();
  const labels = await labelsOf(db, runs);
  return runs.map((run) =>
    presentTrajectory(
      config,
      run,
      steps.filter((step) => step.run_id === run.id),
      labels.filter((label) => label.run_id === run.id).map(presentLabel),
    ),
  );
}

function anyOf(runs: Shown[]): RawBuilder<string> {
  return sql`any(${runs.map((run) => run.id)})`;
}

function labelsOf(db: Db, runs: Shown[]): Promise<Selectable<Tables['run_labels']>[]> {
  return db
    .selectFrom('run_labels')
    .selectAll()
    .where('run_id', '=', anyOf(runs))
    .orderBy('created_at')
    .execute();
}
