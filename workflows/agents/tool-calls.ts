import {
  CancellationScope,
  condition,
  defineSignal,
  setCurrentDetails,
  setHandler,
} from '@temporalio/workflow';
import { awaitChildRun } from '../child-run.js';
import type { StepPlan } from '../contract.js';
import { activitiesFor } from './activities.js';
import { QUESTION_ANSWERED, type CallRef, type TurnRef, type Wait } from './contract.js';

const MAX_PARALLEL_CALLS = 10;

interface Loop {
  plan: StepPlan;
  answered: ReadonlySet<string>;
}

/** An answer may come before the activity that asked has returned, so listen from the start. */
export function listenForAnswers(): ReadonlySet<string> {
  const answered = new Set<string>();
  setHandler(defineSignal<[string]>(QUESTION_ANSWERED), (id) => void answered.add(id));
  return answered;
}

/** Makes a turn's calls. Only a limit or a cancellation throws, and it stops the other calls. */
export async function callTools(
  loop: Loop,
  turn: TurnRef,
  { tools, parallel }: { tools: string[]; parallel: boolean },
): Promise<void> {
  const waiting = tools.entries();
  const lane = async (): Promise<void> => {
    for (const [position, tool] of waiting) await callTool(loop, { ...turn, position }, tool);
  };
  const scope = new CancellationScope();
  try {
    const length = parallel ? MAX_PARALLEL_CALLS : 1;
    await scope.run(() => Promise.all(Array.from({ length }, lane)));
  } catch (error) {
    scope.cancel();
    throw error;
  }
}

async function callTool(loop: Loop, call: CallRef, tool: string): Promise<void> {
  const wait = await activitiesFor(loop.plan, tool).callTool(call);
  if (!wait) return;
  await waitOut(loop, wait);
  await activitiesFor(loop.plan, `${tool}, result`).resumeTool(call);
}

async function waitOut({ plan, answered }: Loop, wait: Wait): Promise<unknown> {
  const waits = `Trajectory \`${plan.trajectoryId}\`, \`${plan.name}\`: waiting for`;
  if (wait.kind === 'children') {
    setCurrentDetails(`${waits} ${wait.children.length} child runs`);
    return Promise.all(wait.children.map(awaitChildRun));
  }
  setCurrentDetails(`${waits} an answer to question \`${wait.questionId}\``);
  const isAnswered = (): boolean => answered.has(wait.questionId);
  return wait.timeoutMs === null ? condition(isAnswered) : condition(isAnswered, wait.timeoutMs);
}
