import { abandonAgent } from '../src/agents/loop/abandon.js';
import { attempt, type OpenAgent } from '../src/agents/loop/attempt.js';
import { callTool, resumeTool } from '../src/agents/loop/call-tool.js';
import { takeTurn } from '../src/agents/loop/take-turn.js';
import type { AgentDeps } from '../src/agents/tool.js';
import type { CallRef, TurnRef, TurnResult, Wait } from '../workflows/agents/contract.js';
import type { StepRef } from '../workflows/contract.js';
import { currentExecution, withHeartbeat } from './activity.js';

export interface AgentActivities {
  takeTurn: (turn: TurnRef) => Promise<TurnResult>;
  callTool: (call: CallRef) => Promise<Wait | undefined>;
  resumeTool: (call: CallRef) => Promise<void>;
  abandonAgent: (step: StepRef) => Promise<void>;
}

export function agentActivities(deps: AgentDeps): AgentActivities {
  const onStep = <T>(step: StepRef, work: (agent: OpenAgent) => Promise<T>): Promise<T> =>
    withHeartbeat((signal) => attempt(deps, step, signal, work));
  return {
    takeTurn: ({ step, turn }) => onStep(step, (agent) => takeTurn(agent, turn)),
    callTool: (call) =>
      onStep(call.step, (agent) => callTool(agent, call, currentExecution().workflowId)),
    resumeTool: (call) =>
      onStep(call.step, (agent) => resumeTool(agent, call, currentExecution().workflowId)),
    abandonAgent: (step) => deps.transact((tx) => abandonAgent(deps, tx, step.trajectoryId)),
  };
}
