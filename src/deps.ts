import type { EventEmitter } from 'node:events';
import type { Tx } from './platform/database.js';
import type { Platform } from './platform/platform.js';
import type { RoutineChange } from './routines/tables.js';
import type { EndedRun } from './runs/tables.js';
import type { StepCatalog } from './tasks/step-type.js';

/** Called inside the transaction that makes the change, so what it writes commits with it. */
export type Listener<T> = (deps: Deps, tx: Tx, subject: T) => Promise<void>;

/** The platform, and what the features add to the one run pipeline. Wired once, in `wiring/`. */
export interface Deps extends Platform {
  steps: StepCatalog;
  listeners: { runEnded: Listener<EndedRun>[]; routineChanged: Listener<RoutineChange>[] };
  /** Tells this process, by trajectory id, of the runs that it has ended itself. */
  endedRuns: EventEmitter<Record<string, [EndedRun]>>;
}
