import { sql } from 'kysely';
import type { Interruption, Next, Progress } from '../../workflows/contract.js';
import type { Deps } from '../deps.js';
import { MIB } from '../platform/settings.js';
import { truncate } from '../platform/text.js';
import { endedColumns, followEnding, type Ending } from '../runs/end-run.js';
import { appendLogs, type LogLine } from '../runs/logs.js';
import { findRun } from '../runs/store.js';
import type { Run, StepRow } from '../runs/tables.js';
import { beginStep } from './begin-step.js';
import { cancelUnstartedChildren } from './fan-out.js';
import { adoptExecution } from './reset.js';
import type { Results } from './step-inputs.js';
import { insertSteps, readStepStates, settleStep } from './step-records.js';
import { stepAt } from './step.js';

/** Past either of these, the work so far is stored and the workflow calls again. */
const BATCH_MS = 2000;
const BATCH_BYTES = 16 * MIB;
const MAX_ERROR_IN_HISTORY = 500;

/** All that can differ from the run as it was read. The rest may be large, and is not read again. */
const CHANGING_COLUMNS = [
  'task_name',
  'status',
  'launch',
  'error',
  'cancel_reason',
  'waiting_for',
  'usage',
  'ended_at',
  'updated_at',
  'check_at',
] as const;

type Verdict = Pick<StepRow, 'status' | 'error'>;

interface Batch {
  rows: StepRow[];
  logs: LogLine[];
  /** Where it stopped: at the run's end, or at what the workflow must do next. */
  stop: Ending | Next;
}

/**
 * Takes a run as far as it can go without the workflow: settles the step that just ended, does the
 * quick steps that follow, and ends the run or plans its next step. Everything comes from the
 * record, so calling it again repeats no recorded step.
 */
export async function advanceRun(
  deps: Deps,
  progress: Progress,
  temporalRunId: string,
  loaded?: Run,
): Promise<Next> {
  const found = loaded ?? (await findRun(deps.db, progress.trajectoryId));
  const run = found && (await adoptExecution(deps, found, temporalRunId, progress.cursor));
  if (!run) return { kind: 'ended', status: 'dropped', reason: 'The run has no record here.' };
  if (run.ended_at) return endedAs(run);

  if (progress.interruption) await cancelUnstartedChildren(deps, run);
  const ending = imposedEnding(deps, run, progress.interruption);
  if (!ending && progress.cursor > 0) await settlePrevious(deps, run, progress);
  const batch = ending
    ? { rows: [], logs: [], stop: ending }
    : await takeSteps(deps, run, progress);
  const passed = batch.rows.flatMap((row) =>
    row.status === 'running' ? [] : [`${row.name}: ${row.status}`],
  );
  return { ...(await store(deps, run, batch)), passed };
}

function imposedEnding(deps: Deps, run: Run, interruption?: Interruption): Ending | undefined {
  if (run.cancel_reason !== null || interruption?.kind === 'cancelled') {
    return { status: 'cancelled', error: run.cancel_reason ?? 'Cancelled in Temporal.' };
  }
  if (interruption?.kind !== 'out_of_time' && (remainingMs(deps, run) ?? 1) > 0) return undefined;
  const error = `The run reached its guardrail timeout_secs (${run.guardrails?.timeout_secs}).`;
  return { status: 'failed', error };
}

function remainingMs({ clock }: Deps, { guardrails, started_at }: Run): number | null {
  if (guardrails?.timeout_secs === undefined || !started_at) return null;
  return started_at.getTime() + guardrails.timeout_secs * 1000 - clock.now().getTime();
}

/** Most steps record their own end. This covers a timer, a timeout and a worker that was lost. */
async function settlePrevious(deps: Deps, run: Run, progress: Progress): Promise<void> {
  const error = progress.interruption?.kind === 'failed' ? progress.interruption.error : null;
  await settleStep(
    deps.db,
    { runId: run.id, position: progress.cursor - 1 },
    { status: error === null ? 'completed' : 'failed', error, ended_at: deps.clock.now() },
  );
}

async function takeSteps(deps: Deps, run: Run, { cursor }: Progress): Promise<Batch> {
  const first = Math.max(0, cursor - 1);
  const untouched = run.status === 'pending' && run.replay_of === null;
  const states = untouched ? [] : await readStepStates(deps.db, run.id, first);
  const recorded = new Map<number, Verdict>(states.map((state) => [state.position, state]));
  const results: Results = new Map();
  const batch = { rows: [] as StepRow[], logs: [] as LogLine[] };
  const deadline = Date.now() + BATCH_MS;
  let bytes = 0;

  for (let position = first; position < run.definition.steps.length; position++) {
    const step = stepAt(deps, run, position);
    let verdict = recorded.get(position);
    if (!verdict || verdict.status === 'running') {
      if (batch.rows.length > 0 && (bytes > BATCH_BYTES || Date.now() > deadline)) {
        return { ...batch, stop: { kind: 'more', trajectoryId: run.id, cursor: position } };
      }
      const { rows, logs, plan } = await beginStep(deps, run, step, results);
      batch.rows.push(...rows);
      batch.logs.push(...logs);
      if (plan)
        return { ...batch, stop: { kind: 'step', plan, remainingMs: remainingMs(deps, run) } };
      for (const row of rows) recorded.set(row.position, row);
      bytes += rows[0].inputs.length + rows[0].outputs.length;
      verdict = rows[0];
    }
    const failed = verdict.status === 'failed' || verdict.status === 'cancelled';
    if (failed && !step.config.continue_on_error) {
      const error = `Step "${step.name}" failed: ${verdict.error}`;
      return { ...batch, stop: { status: 'failed', error } };
    }
  }
  return { ...batch, stop: { status: 'completed', error: null } };
}

/** One commit for the whole batch, so a run of quick steps is stored in a single write. */
async function store(deps: Deps, run: Run, { rows, logs, stop }: Batch): Promise<Next> {
  const { started_at, temporal_run_ids } = run;
  const outcome = await deps.transact(async (tx) => {
    const now = deps.clock.now();
    // Updating the run comes first: it holds the row, and finds out if it ended or was reset.
    const changed = await tx
      .updateTable('runs')
      .set({ started_at, temporal_run_ids })
      .set(
        'kind' in stop
          ? { status: 'running', launch: 'sent', updated_at: now }
          : endedColumns(stop, now),
      )
      .where('id', '=', run.id)
      .where('ended_at', 'is', null)
      .where(sql`cardinality(temporal_run_ids)`, '<=', temporal_run_ids.length)
      .returning(CHANGING_COLUMNS)
      .executeTakeFirst();
    if (!changed) return undefined;
    const isWhole = (await insertSteps(tx, rows)) === run.definition.steps.length;
    await appendLogs(tx, run.id, logs);
    if ('kind' in stop) return stop;
    await followEnding(deps, tx, { ...run, ...changed, stepRows: isWhole ? rows : undefined });
    return endedAs({ ...run, ...changed });
  });
  return outcome ?? endedAs(await findRun(deps.db, run.id));
}

function endedAs(run: Run | undefined): Next {
  if (!run) return { kind: 'ended', status: 'dropped', reason: 'The run was withdrawn.' };
  const reason = run.error === null ? undefined : truncate(run.error, MAX_ERROR_IN_HISTORY);
  return { kind: 'ended', trajectoryId: run.id, status: run.status, reason };
}
