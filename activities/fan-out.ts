import type { Deps } from '../src/deps.js';
import { collectChildren, recordChildren } from '../src/pipeline/fan-out.js';
import type { ChildRun, StepRef } from '../workflows/contract.js';
import { withHeartbeat } from './activity.js';

export interface FanOutActivities {
  recordChildren: (step: StepRef, range: { offset: number; count: number }) => Promise<ChildRun[]>;
  collectChildren: (step: StepRef) => Promise<void>;
}

export function fanOutActivities(deps: Deps): FanOutActivities {
  return {
    recordChildren: (step, range) =>
      withHeartbeat((signal) => recordChildren(deps, step, range, signal)),
    collectChildren: (step) => withHeartbeat((signal) => collectChildren(deps, step, signal)),
  };
}
