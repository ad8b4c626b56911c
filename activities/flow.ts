import type { Deps } from '../src/deps.js';
import { admitScheduledFire } from '../src/fires/scheduled.js';
import { advanceRun } from '../src/pipeline/advance.js';
import { runStep } from '../src/pipeline/run-step.js';
import type { Next, Progress, ScheduledFire, StepRef } from '../workflows/contract.js';
import { currentExecution, withHeartbeat } from './activity.js';

export interface FlowActivities {
  admitScheduledFire: (fire: ScheduledFire) => Promise<Next>;
  advanceRun: (progress: Progress) => Promise<Next>;
  runStep: (step: StepRef) => Promise<void>;
}

export function flowActivities(deps: Deps): FlowActivities {
  return {
    async admitScheduledFire(fire) {
      const { workflowId, runId } = currentExecution();
      const admitted = await admitScheduledFire(deps, fire, workflowId);
      if (!('run' in admitted)) return { kind: 'ended', ...admitted };
      return advanceRun(deps, { trajectoryId: admitted.run.id, cursor: 0 }, runId, admitted.run);
    },
    advanceRun: (progress) => advanceRun(deps, progress, currentExecution().runId),
    runStep: (step) => withHeartbeat((signal) => runStep(deps, step, signal)),
  };
}
