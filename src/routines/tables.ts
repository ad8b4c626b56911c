import type { Generated, Selectable } from 'kysely';
import type { Json, NullableJson } from '../platform/database.js';
import type { JsonObject } from '../platform/json.js';
import type { Guardrails } from '../runs/tables.js';
import type { Workflow } from '../tasks/tables.js';
import type { Cadence } from '../time/cadence.js';
import type { Trigger } from './trigger.js';

export const ROUTINE_STATUSES = ['draft', 'running', 'paused'] as const;
export const OVERLAP_POLICIES = [
  'skip',
  'buffer_one',
  'buffer_all',
  'cancel_other',
  'allow_all',
] as const;

export interface RoutinesTable {
  id: Generated<number>;
  collection_id: number;
  task_id: number;
  name: string;
  /** A name for people, where the slug will not do. */
  title: string | null;
  description: string;
  /** A routine has a cadence or a trigger, never both. */
  cadence: NullableJson<Cadence>;
  trigger: NullableJson<Trigger>;
  init_params_overrides: Json<JsonObject>;
  secret_params: string | null;
  webhook_url: string | null;
  webhook_secret: string | null;
  status: (typeof ROUTINE_STATUSES)[number];
  overlap_policy: (typeof OVERLAP_POLICIES)[number];
  catchup_window_secs: number;
  guardrails: NullableJson<Guardrails>;
  run_as: string | null;
  failing_after: number;
  /** Since when it has had its present status and cadence. Earlier due times do not fire. */
  active_since: Date;
  last_run_at: Date | null;
  last_outcome: string | null;
  consecutive_failures: Generated<number>;
  revision: Generated<number>;
  /** Fixed at creation, so a rename keeps the Schedule. */
  schedule_id: string;
  /** A hash of the Schedule as Temporal described it after Rondo last wrote it; null for none. */
  schedule_print: string | null;
  /** When the Schedule next needs writing; null while it is up to date for good. */
  sync_at: Date | null;
  sync_lease_until: Date | null;
  synced_at: Date | null;
  created_at: Date;
  updated_at: Date;
}

declare module '../platform/database.js' {
  interface Tables {
    routines: RoutinesTable;
  }
}

export type RoutineRow = Selectable<RoutinesTable>;

/** A routine with the names and the workflow that go with it. */
export interface Routine extends RoutineRow {
  collection_name: string;
  task_name: string;
  workflow: Workflow;
}

/** What `onRoutineChanged` hears, inside the transaction and with the row locked. */
export interface RoutineChange {
  /** Null for a new routine. */
  before: Routine | null;
  /** Null for one about to be deleted. */
  after: Routine | null;
  /** The trigger as this request gave it, with its secret in clear. */
  givenTrigger?: Trigger | null | undefined;
}
