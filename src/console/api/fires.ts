import { humanize } from '../lib/format.js';
import { path, withQuery, type QueryValues } from '../lib/url.js';
import type { RunStatus } from './runs.js';
import { useSession } from './session.js';
import { useQuery, type Query } from './use-query.js';

/** One fire, or `count` neighbouring due times that went without one for the same reason. */
export interface Fire {
  id: number;
  routine_id: number;
  due_at: string;
  first_due_at: string;
  count: number;
  source: string;
  outcome: 'started' | 'skipped' | 'missed';
  reason: string | null;
  detail: string | null;
  trajectory_id: string | null;
  blocked_by: string | null;
  run_status: RunStatus | null;
  run_error: string | null;
}

/** Newest first, for all the routines in one request. */
export function useFires(routineIds: number[], filter: QueryValues): Query<Fire[]> {
  const query = { routine_ids: routineIds.join(), ...filter };
  const key = withQuery(path`fires/${useSession().collection}`, query);
  return useQuery(routineIds.length > 0 ? key : null, { everyMs: 3000, keepPrevious: true });
}

/** A fire that started a run stands as that run does. */
export function outcomeOf(fire: Fire): string {
  return fire.run_status ?? fire.outcome;
}

export function explain(fire: Fire): string {
  return fire.run_error ?? fire.detail ?? humanize(fire.reason ?? '');
}
