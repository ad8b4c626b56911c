import { FIRE_OUTCOMES } from '../fires/ledger.js';

export type Labels = Record<string, string>;

export interface Metric {
  help: string;
  /** The upper bounds of a histogram's buckets. A counter has none. */
  buckets?: number[];
  /** Series that are shown as zero until they count. `increase()` misses a series' first value. */
  fromZero?: Labels[];
}

const QUICK_SECS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 60];
const LONG_SECS = [0.01, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 900, 3600, 21_600];

/** Names and labels are stored, and users' dashboards hold them. Every label has few values. */
export const METRICS = {
  rondo_http_requests_total: { help: 'Requests answered, by endpoint and status.' },
  rondo_http_errors_total: { help: 'Requests answered with a status of 500 or more.' },
  rondo_http_request_duration_seconds: { help: 'Time to answer a request.', buckets: QUICK_SECS },
  rondo_fires_total: {
    help: 'Fires entered in the ledger, by source and outcome.',
    fromZero: FIRE_OUTCOMES.map((outcome) => ({ source: 'schedule', outcome })),
  },
  rondo_fire_lateness_seconds: {
    help: "Time from a fire's due time, or its event's arrival, until Rondo took it up.",
    buckets: LONG_SECS,
  },
  rondo_runs_total: { help: 'Runs ended, by source and status.' },
  rondo_run_duration_seconds: { help: "Time from a run's start to its end.", buckets: LONG_SECS },
  rondo_steps_total: { help: 'Steps of ended runs, by type and status.' },
  rondo_step_duration_seconds: { help: 'Time in a step, retries included.', buckets: LONG_SECS },
  rondo_callback_attempts_total: {
    help: 'Attempts to deliver a callback, by outcome.',
    fromZero: ['delivered', 'retrying', 'failed'].map((outcome) => ({ outcome })),
  },
  rondo_tool_calls_total: { help: "Agents' calls to tools." },
  rondo_tool_errors_total: { help: 'Tool calls that gave the model an error.' },
  rondo_tool_call_duration_seconds: { help: 'Time in a tool call.', buckets: LONG_SECS },
  rondo_model_tokens_total: { help: 'Tokens that providers reported, by model and kind.' },
  rondo_knowledge_queries_total: { help: 'Queries of the knowledge store, by endpoint or tool.' },
  rondo_knowledge_touched_nodes_total: { help: 'Objects that those queries touched.' },
  rondo_knowledge_touched_edges_total: { help: 'Edges that those queries touched.' },
  rondo_knowledge_similar_nodes_total: { help: 'Objects that ranked searches returned.' },
} satisfies Record<string, Metric>;

export type CounterName = Extract<keyof typeof METRICS, `${string}_total`>;
export type HistogramName = Exclude<keyof typeof METRICS, CounterName>;
