import {
  CancellationScope,
  continueAsNew,
  executeChild,
  proxyLocalActivities,
  setCurrentDetails,
  TemporalFailure,
  workflowInfo,
} from '@temporalio/workflow';
import type { AgentActivities } from '../../activities/agent.js';
import type { StepPlan } from '../contract.js';
import { refOf } from '../steps/activity.js';
import { activitiesFor } from './activities.js';
import { callTools, listenForAnswers } from './tool-calls.js';

const { abandonAgent } = proxyLocalActivities<AgentActivities>({
  startToCloseTimeout: '2 minutes',
  retry: { maximumInterval: '5 s' },
});

/**
 * The loop runs in the run's own workflow, where operators look for it. Only one that outgrows
 * that history moves to a child, which can continue as new.
 */
export async function driveAgent(plan: StepPlan): Promise<void> {
  try {
    const turn = await converse(plan, 0);
    if (turn === undefined) return;
    await executeChild(agentWorkflow, {
      workflowId: `agent-${plan.key}`,
      args: [plan, turn],
      staticSummary: `${plan.name} (agent, from turn ${turn + 1})`,
      cancellationType: 'TRY_CANCEL',
      parentClosePolicy: 'REQUEST_CANCEL',
    });
  } catch (error) {
    // The run may go on without this step, and must not be left waiting for its questions.
    if (error instanceof TemporalFailure) {
      await CancellationScope.nonCancellable(() => abandonAgent(refOf(plan)));
    }
    throw error;
  }
}

export async function agentWorkflow(plan: StepPlan, firstTurn: number): Promise<void> {
  const turn = await converse(plan, firstTurn);
  if (turn !== undefined) await continueAsNew<typeof agentWorkflow>(plan, turn);
}

/** Takes turns to the step's end, or gives the next turn when this history is full. */
async function converse(plan: StepPlan, firstTurn: number): Promise<number | undefined> {
  const answered = listenForAnswers();
  for (let turn = firstTurn; ; turn++) {
    const ref = { step: refOf(plan), turn };
    setCurrentDetails(`Trajectory \`${plan.trajectoryId}\`, \`${plan.name}\`: turn ${turn + 1}`);
    const result = await activitiesFor(plan, `model, turn ${turn + 1}`).takeTurn(ref);
    if (result.kind === 'done') return undefined;
    await callTools({ plan, answered }, ref, result);
    if (workflowInfo().historyLength > Number(plan.args.historyEvents)) return turn + 1;
  }
}
