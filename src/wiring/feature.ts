import type { MiddlewareHandler } from 'hono';
import type { Deps, Listener } from '../deps.js';
import type { Route } from '../http/route.js';
import type { Settings } from '../platform/settings.js';
import type { Sweep } from '../platform/sweeper.js';
import type { RoutineChange } from '../routines/tables.js';
import type { EndedRun } from '../runs/tables.js';
import type { StepType } from '../tasks/step-type.js';

export type Role = 'api' | 'worker' | 'all';

/** What one area of the product adds to the service. */
export interface Feature {
  /** Read at start, so that a bad value stops it with a clear message. */
  settings?: Settings<unknown>[];
  routes?(deps: Deps): Route[];
  middleware?(deps: Deps): MiddlewareHandler[];
  steps?: StepType[];
  /** By name. Every task queue serves them all. */
  activities?(deps: Deps): object;
  sweeps?(deps: Deps): Sweep[];
  /** A reset in Temporal opens a run again, so one run may end more than once. */
  onRunEnded?: Listener<EndedRun>;
  onRoutineChanged?: Listener<RoutineChange>;
  /** For a connection or a pool that lives as long as the process. Gives what stops it. */
  start?(deps: Deps, role: Role): Promise<() => Promise<unknown>> | (() => Promise<unknown>);
}
