import type { Generated, Insertable, Selectable } from 'kysely';
import type { Json, NullableJson } from '../platform/database.js';
import type { JsonObject } from '../platform/json.js';
import type { Workflow } from '../tasks/tables.js';
import type { Moment } from '../templates/moment.js';

export const RUN_STATUSES = ['pending', 'running', 'completed', 'failed', 'cancelled'] as const;
export type RunStatus = (typeof RUN_STATUSES)[number];

export type RunSource =
  | 'api'
  | 'schedule'
  | 'run_now'
  | 'event'
  | 'webhook'
  | 'backfill'
  | 'replay'
  | 'parent'
  | 'message';

export type StepStatus = 'running' | 'completed' | 'failed' | 'skipped' | 'cancelled';
export type LogLevel = 'debug' | 'info' | 'warn' | 'error';

export interface Guardrails {
  timeout_secs?: number;
  max_tokens?: number;
  max_tool_calls?: number;
  allowed_tools?: string[];
  rate_limit?: { max_runs: number; window_secs: number };
}

interface RunsTable {
  /** The `trajectory_id`. */
  id: string;
  seq: Generated<number>;
  collection_id: number;
  collection_name: string;
  task_name: string;
  workflow_id: string;
  /** The workflow's first execution, then one more for each reset. */
  temporal_run_ids: Generated<string[]>;
  status: Generated<RunStatus>;
  /**
   * `due`: Rondo has yet to start the workflow. `held`: it waits for the routine's earlier runs.
   * `sent`: Temporal has the workflow, or a parent workflow will start it.
   */
  launch: 'due' | 'held' | 'sent';
  source: RunSource;
  /** The task's workflow as it was when the run was made. */
  definition: Json<Workflow>;
  init_params: Json<JsonObject>;
  /** The payload of the event that fired it. */
  trigger: NullableJson<unknown>;
  moment: Json<Moment>;
  secret_params: string | null;
  webhook_url: string | null;
  webhook_secret: string | null;
  routine_id: number | null;
  routine_name: string | null;
  due_at: Date | null;
  guardrails: NullableJson<Guardrails>;
  /** The routines that led to this run, oldest first, its own included. */
  lineage: number[];
  author: string;
  /** The key whose rights the run has; null for all of its collection's. */
  key_id: string | null;
  parent_id: string | null;
  depth: number;
  replay_of: string | null;
  idempotency_key: string | null;
  request_hash: string | null;
  waiting_for: NullableJson<JsonObject>;
  usage: NullableJson<JsonObject>;
  error: string | null;
  /** Set as soon as somebody asks Rondo to cancel. */
  cancel_reason: string | null;
  created_at: Date;
  started_at: Date | null;
  ended_at: Date | null;
  updated_at: Date;
  /** When a sweep next starts the workflow or asks after it; null if ended or held. */
  check_at: Date | null;
}

interface RunStepsTable {
  run_id: string;
  position: number;
  name: string;
  key: string;
  status: StepStatus;
  inputs: Json<JsonObject>;
  outputs: Json<JsonObject>;
  error: string | null;
  /** Attempts that the step itself failed. A lost worker is not counted. */
  failures: Generated<number>;
  /** The run whose result a replay took over. */
  reused_from: string | null;
  started_at: Date;
  ended_at: Date | null;
}

interface RunLogsTable {
  run_id: string;
  seq: Generated<number>;
  at: Date;
  level: LogLevel;
  step: string | null;
  message: string;
}

interface RunLabelsTable {
  run_id: string;
  key: string;
  value: string;
  author: string;
  created_at: Generated<Date>;
}

interface RunCountsTable {
  collection_id: number;
  task_name: string;
  status: RunStatus;
  runs: number;
  duration_secs: number;
  summed: boolean;
}

declare module '../platform/database.js' {
  interface Tables {
    runs: RunsTable;
    run_steps: RunStepsTable;
    run_logs: RunLogsTable;
    run_labels: RunLabelsTable;
    run_counts: RunCountsTable;
  }
}

export type Run = Selectable<RunsTable>;
export type StepRecord = Selectable<RunStepsTable>;
export type StepRow = Insertable<RunStepsTable>;

/** A run that one call did whole comes with its steps as they were stored, to spare reading them. */
export type EndedRun = Run & { stepRows?: StepRow[] | undefined };
