import type { JsonObject } from '../lib/json.js';
import { path } from '../lib/url.js';
import { useSession } from './session.js';
import { useList, type Query } from './use-query.js';

export interface Workflow {
  init_params?: JsonObject;
  step_configs: Record<string, { activity: string }>;
  steps: string[];
}

export interface Task {
  name: string;
  description: string;
  workflow: Workflow;
  /** Set when the task is that of an agent, and is changed through it. */
  managed_by: string | null;
  updated_at: string;
}

export function useTasks(everyMs?: number | null): Query<Task[]> {
  return useList(path`tasks/${useSession().collection}`, everyMs);
}
