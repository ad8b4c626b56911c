import type { JsonObject } from '../lib/json.js';
import { path } from '../lib/url.js';
import { useSession } from './session.js';
import { useQuery, type Query } from './use-query.js';

export const RUN_STATUSES = ['running', 'completed', 'failed', 'pending', 'cancelled'] as const;
export type RunStatus = (typeof RUN_STATUSES)[number];

export interface Step {
  status: 'running' | 'completed' | 'failed' | 'skipped' | 'cancelled';
  error: string | null;
  failed_attempts: number;
  reused_from: string | null;
  inputs: JsonObject;
  outputs: JsonObject;
  created: string;
  ended: string | null;
}

export interface Run {
  trajectory_id: string;
  collection_name: string;
  task_name: string;
  status: RunStatus;
  error: string | null;
  source: string;
  workflow_id: string;
  temporal_url: string | null;
  routine_name: string | null;
  parent_run_id: string | null;
  replay_of: string | null;
  waiting_for: JsonObject | null;
  due_at: string | null;
  created_at: string;
  started_at: string | null;
  ended_at: string | null;
  init_params: JsonObject;
  trigger: unknown;
  total_steps: string[];
  steps: Record<string, Step>;
  step_configs: Record<string, { activity: string }>;
  usage: { total_tokens?: number } | null;
  labels: { key: string; value: string }[];
  webhook_url: string | null;
  author: string;
}

export interface RunPage {
  trajectories: Run[];
  total: number;
}

export interface Started {
  trajectory_id: string;
}

export function runPath({ collection_name, task_name, trajectory_id }: Run): string {
  return path`trajectory/${collection_name}/${task_name}/${trajectory_id}`;
}

export function stateOfRun(run: Run): string {
  return run.status === 'running' && run.waiting_for ? 'waiting' : run.status;
}

export function stepOf(run: Run, name: string): Step | undefined {
  return Object.hasOwn(run.steps, name) ? run.steps[name] : undefined;
}

/** How often to read what belongs to a run. One that has ended can still be reset in Temporal. */
export function refreshMsOf(run: Run): number {
  return run.ended_at ? 15_000 : 1000;
}

export function useRun(id: string): Query<Run> {
  return useQuery(path`runs/${useSession().collection}/${id}`, { everyMs: refreshMsOf });
}
