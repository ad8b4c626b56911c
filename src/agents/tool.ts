import type { z } from 'zod';
import type { Wait } from '../../workflows/agents/contract.js';
import type { Deps } from '../deps.js';
import type { ModelAccess } from '../models/model-name.js';
import type { Run } from '../runs/tables.js';

export interface RunContext {
  deps: Deps;
  run: Run;
  /** For calls to the collection's models. */
  access: ModelAccess;
  /** Aborts when the run is cancelled or times out, or the worker stops. */
  signal: AbortSignal;
}

export interface ToolContext extends RunContext {
  /** The same on every attempt at this call: use it to make a side effect happen once. */
  key: string;
  /** The name of the agent's step in the run. */
  step: string;
  /** The workflow that runs the agent's loop, which is the one to signal. */
  workflowId: string;
}

/** What `run` gives when the workflow has to wait before the call has a result. */
export class Pause {
  constructor(readonly wait: Wait) {}
}

export interface Tool<Parameters extends z.ZodObject = z.ZodObject> {
  name: string;
  /** A function is called once, when the agent starts. `message` is what the agent was asked. */
  description: string | ((context: RunContext & { message: string }) => Promise<string>);
  parameters: Parameters;
  /** Whether it changes anything outside the run. A read-only key gets no such tool. */
  writes: boolean;
  /**
   * Gives text or a JSON value for the model. The message of whatever it throws goes to the model
   * too. It runs again with the same `key` if its worker is lost.
   */
  run(args: z.output<Parameters>, context: ToolContext): unknown;
  /** Gives the result once the wait that `run` asked for with a `Pause` is over. */
  resume?(args: z.output<Parameters>, context: ToolContext): unknown;
}

export function defineTool<Parameters extends z.ZodObject>(tool: Tool<Parameters>): Tool {
  return tool;
}

export type ToolCatalog = ReadonlyMap<string, Tool>;

export interface AgentDeps extends Deps {
  tools: ToolCatalog;
}
