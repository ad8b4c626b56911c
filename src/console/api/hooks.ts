export interface Hook {
  name: string;
  description: string;
  provider: string;
  url: string;
  enabled: boolean;
  emit_as: string | null;
  rate_limit: { per_minute: number } | null;
  /** Only in the reply to the request that made it. */
  secret?: string;
}

export interface Fired {
  task_name: string;
  routine_name: string;
  outcome: string;
  detail: string | null;
  trajectory_id: string | null;
}

export interface HookRequest {
  seq: number;
  received_at: string;
  verification: 'verified' | 'failed';
  outcome: string;
  detail: string | null;
  event_type: string | null;
  delivery_id: string | null;
  event_id: string | null;
  fired: Fired[];
}

export interface RondoEvent {
  id: string;
  seq: number;
  type: string;
  payload: unknown;
  payload_omitted: boolean;
  hook: string | null;
  created_at: string;
  dispatched_at: string | null;
  dispatch_error: string | null;
  fired: Fired[];
}

export const COMMON_EVENTS = [
  'job.completed',
  'job.failed',
  'routine.missed',
  'routine.failing',
  'question.asked',
  'recommendation.created',
  'heartbeat',
];
