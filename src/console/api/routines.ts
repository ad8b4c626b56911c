import type { JsonObject } from '../lib/json.js';
import { path } from '../lib/url.js';
import { useSession } from './session.js';
import { useList, type Query } from './use-query.js';

export interface Cadence {
  type: 'manual' | 'hourly' | 'daily' | 'weekdays' | 'weekly' | 'interval' | 'cron';
  hour_utc?: number | null;
  minute_utc?: number;
  day_of_week?: string | null;
  every_secs?: number;
  expression?: string;
  timezone?: string;
}

export interface Trigger {
  type: 'event' | 'webhook';
  event?: string;
  hook?: string;
  /** With `secret`, for a routine that has a hook of its own. */
  path?: string;
  secret?: string;
  event_types?: string[];
  filter?: object;
}

export interface Routine {
  id: number;
  name: string;
  title: string | null;
  task_name: string;
  collection_name: string;
  description: string;
  cadence: Cadence | null;
  cadence_description: string | null;
  trigger: Trigger | null;
  init_params_overrides: JsonObject;
  secret_params: Record<string, string>;
  webhook_url: string | null;
  webhook_secret: string | null;
  status: 'draft' | 'running' | 'paused';
  overlap_policy: string;
  catchup_window_secs: number;
  guardrails: JsonObject | null;
  failing_after: number;
  last_run_at: string | null;
  next_run_at: string | null;
  consecutive_failures: number;
  warnings: string[];
  created_at: string;
}

export function routinePath({ collection_name, task_name, name }: Routine): string {
  return path`routines/${collection_name}/${task_name}/${name}`;
}

export function useRoutines(everyMs?: number | null): Query<Routine[]> {
  return useList(path`routines/${useSession().collection}`, everyMs);
}

export function isFailing(routine: Routine): boolean {
  return routine.consecutive_failures >= routine.failing_after;
}

/** One word for how a routine stands. */
export function stateOf(routine: Routine): 'active' | 'failing' | 'paused' | 'draft' {
  if (routine.status !== 'running') return routine.status;
  return isFailing(routine) ? 'failing' : 'active';
}

export function describeTiming({ cadence_description, trigger }: Routine): string {
  if (!trigger) return cadence_description ?? '';
  if (trigger.type === 'event') return `On the event ${trigger.event}`;
  const types = trigger.event_types?.join(', ') || 'any request';
  return `On ${types} at the hook ${trigger.hook ?? trigger.path}`;
}
