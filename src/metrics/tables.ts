import type { Json } from '../platform/database.js';
import type { Tally } from './tally.js';

export type SubjectKind = 'endpoint' | 'tool';

/** What all processes have counted so far. Nothing prunes it, so a counter never falls. */
export interface Total {
  metric: string;
  /** A JSON object, as text so that it can be part of the key. */
  labels: string;
  /** Empty for a counter. For a histogram, `sum` or the upper bound of one bucket. */
  part: string;
  value: number;
}

/** One process's calls to one subject in one minute. Only that process writes the row. */
interface MetricMinutesTable {
  id: string;
  kind: SubjectKind;
  uid: string;
  /** Since 1970. */
  minute: number;
  tally: Json<Tally>;
}

declare module '../platform/database.js' {
  interface Tables {
    metric_totals: Total;
    metric_minutes: MetricMinutesTable;
  }
}
