import { callModel } from '../../models/call-model.js';
import type { NativeTool } from '../../models/native-tools.js';
import { invalid, RondoError } from '../../platform/errors.js';
import { isJsonObject } from '../../platform/json.js';
import { parseInput } from '../../platform/validation.js';
import { connectionTo } from '../mcp-servers.js';
import { callMcpTool } from '../mcp.js';
import type { OfferedTool, Setup } from '../tables.js';
import type { OpenAgent } from './attempt.js';
import { nativeParameters } from './offer-tools.js';
import { spend } from './records.js';
import { rightsOf } from './rights.js';

export interface Invocation {
  setup: Setup;
  /** As the model wrote them: neither has been checked. */
  name: string;
  args: unknown;
  key: string;
  phase: 'run' | 'resume';
  workflowId: string;
}

/** Every tool call passes through here, whatever its source. */
export async function invokeTool(agent: OpenAgent, invocation: Invocation): Promise<unknown> {
  const { setup, name, args, key, phase, workflowId } = invocation;
  const { deps, run, open, access, signal } = agent;
  const { source } = await permitted(agent, invocation);
  if (!isJsonObject(args)) throw invalid('invalid_input', 'The arguments must be a JSON object.');
  if (source.kind === 'native') return askNatively(agent, setup.model, source.tool, args);
  if (source.kind === 'mcp') {
    return callMcpTool(connectionTo(source.server, agent), source.remoteName, args);
  }
  const tool = deps.tools.get(name);
  if (!tool) throw invalid('unknown_tool', `This release of Rondo has no tool "${name}".`);
  const context = { deps, run, access, signal, key, workflowId, step: open.step.name };
  return tool[phase]?.(parseInput(tool.parameters, args), context);
}

/** The key is read again, since it may have been revoked after the tools were offered. */
async function permitted(
  { deps, run }: OpenAgent,
  { setup, name, phase }: Invocation,
): Promise<OfferedTool> {
  const tool = setup.tools.find((offered) => offered.name === name);
  if (!tool) {
    const names = setup.tools.map((offered) => offered.name).join(', ') || 'none';
    throw invalid('unknown_tool', `You have no tool "${name}". Your tools are: ${names}.`);
  }
  if (phase === 'resume' || (await rightsOf(deps.db, run))(tool)) return tool;
  throw new RondoError('forbidden', 'tool_forbidden', `The run's key may no longer use "${name}".`);
}

async function askNatively(
  agent: OpenAgent,
  model: string,
  tool: NativeTool,
  args: unknown,
): Promise<string> {
  const { text, usage } = await callModel(agent.access, {
    model,
    messages: [{ role: 'user', content: parseInput(nativeParameters, args).request }],
    nativeTools: [tool],
    signal: agent.signal,
  });
  await agent.deps.transact((tx) => spend(tx, agent, usage));
  return text;
}
