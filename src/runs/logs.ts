import { z } from 'zod';
import { iso } from '../platform/clock.js';
import type { Db } from '../platform/database.js';
import { truncate } from '../platform/text.js';
import type { LogLevel, Run } from './tables.js';

export interface LogLine {
  at: Date;
  level: LogLevel;
  step: string | null;
  message: string;
}

const MAX_LINE_LENGTH = 8000;

export async function appendLogs(db: Db, runId: string, lines: LogLine[]): Promise<void> {
  if (lines.length === 0) return;
  const rows = lines.map((line) => ({
    ...line,
    run_id: runId,
    message: truncate(line.message, MAX_LINE_LENGTH),
  }));
  await db.insertInto('run_logs').values(rows).execute();
}

export const logsSchema = z.object({
  workflow_id: z.string(),
  trajectory_id: z.string(),
  status: z.string(),
  events: z.array(
    z.object({
      timestamp: z.string(),
      level: z.enum(['debug', 'info', 'warn', 'error']),
      step: z.string().nullable(),
      message: z.string(),
    }),
  ),
});

/** Starts and ends are read from the record, so a run pays for no line that says only that. */
export async function readLogs(db: Db, run: Run): Promise<z.infer<typeof logsSchema>> {
  const [written, steps] = await Promise.all([
    db.selectFrom('run_logs').selectAll().where('run_id', '=', run.id).orderBy('seq').execute(),
    db
      .selectFrom('run_steps')
      .select(['name', 'status', 'error', 'started_at', 'ended_at'])
      .where('run_id', '=', run.id)
      .orderBy('position')
      .execute(),
  ]);
  const names = new Set(steps.map((step) => step.name));
  const lines = [
    ...began('Run', null, run),
    ...written.filter((line) => line.step === null || !names.has(line.step)),
    ...steps.flatMap((step) => [
      ...(step.status === 'skipped' ? [] : began('Step', step.name, step)),
      ...written.filter((line) => line.step === step.name),
      ...ended('Step', step.name, step),
    ]),
    ...ended('Run', null, run),
  ].sort((a, b) => a.at.getTime() - b.at.getTime());
  return {
    workflow_id: run.workflow_id,
    trajectory_id: run.id,
    status: run.status,
    events: lines.map(({ at, level, step, message }) => ({
      timestamp: iso(at),
      level,
      step,
      message,
    })),
  };
}

type Span = Pick<Run, 'started_at' | 'ended_at' | 'error'> & { status: string };

function began(what: string, step: string | null, { started_at: at }: Span): LogLine[] {
  return at ? [{ at, level: 'info', step, message: `${what} started.` }] : [];
}

function ended(what: string, step: string | null, span: Span): LogLine[] {
  const { ended_at: at, status, error } = span;
  const message = error ? `${what} ${status}: ${error}` : `${what} ${status}.`;
  return at ? [{ at, level: status === 'failed' ? 'error' : 'info', step, message }] : [];
}
