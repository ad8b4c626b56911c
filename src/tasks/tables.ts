import type { Generated, Selectable } from 'kysely';
import type { Json } from '../platform/database.js';
import type { JsonObject } from '../platform/json.js';

/** A step as written: its type, its parameters and its controls, all on one level. */
export interface StepConfig extends JsonObject {
  activity: string;
  timeout_secs?: number | null;
  retry?: { max_attempts?: number; initial_interval_secs?: number } | null;
  when_path?: string | null;
  continue_on_error?: boolean | null;
}

export interface Workflow extends JsonObject {
  init_params?: JsonObject | null;
  step_configs: Record<string, StepConfig>;
  steps: string[];
}

/** Fields that clients store with a task and Rondo only gives back. */
export interface TaskMetadata {
  version: string | null;
  has_file_uploads: boolean;
  is_private: boolean;
  croissant_metadata: JsonObject | null;
}

interface TasksTable {
  id: Generated<number>;
  collection_id: number;
  name: string;
  description: string;
  workflow: Json<Workflow>;
  metadata: Json<TaskMetadata>;
  /** The kind of thing that this task stands for, such as `agent`. It is changed through that. */
  managed_by: string | null;
  created_at: Generated<Date>;
  updated_at: Generated<Date>;
}

declare module '../platform/database.js' {
  interface Tables {
    tasks: TasksTable;
  }
}

export type Task = Selectable<TasksTable>;
