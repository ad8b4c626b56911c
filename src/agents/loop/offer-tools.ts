import { z } from 'zod';
import {
  mixesNativeAndFunctionTools,
  supportedNativeTools,
  type NativeTool,
} from '../../models/native-tools.js';
import { connectionTo } from '../mcp-servers.js';
import { listMcpTools } from '../mcp.js';
import type { Abilities } from '../schema.js';
import type { OfferedTool, Setup } from '../tables.js';
import { jsonSchemaOf } from '../tool-catalog.js';
import { matchesAny } from '../tool-names.js';
import type { OpenAgent } from './attempt.js';
import { guardrailAllows, rightsOf, type MayUse } from './rights.js';

const COORDINATOR_TOOLS = ['spawn_agents', 'list_available_agents'];

const NATIVE_DESCRIPTIONS: Record<NativeTool, string> = {
  google_search: 'Searches the web with Google and answers the request from the results.',
  url_context: 'Reads the URLs named in the request and answers it from their content.',
  code_execution: 'Writes and runs Python to answer the request.',
};

export const nativeParameters = z.object({ request: z.string().min(1) });

/** The tools that the agent names, less those that the run's key or guardrails forbid. */
export async function offerTools(
  agent: OpenAgent,
  { definition, model, message }: { definition: Abilities; model: string; message: string },
): Promise<Pick<Setup, 'tools' | 'nativeTools'>> {
  const keyMayUse = await rightsOf(agent.deps.db, agent.run);
  const mayUse: MayUse = (tool) => keyMayUse(tool) && guardrailAllows(agent.run, tool.name);
  const builtIn = await builtInTools(agent, definition, message, mayUse);
  const remote = (await mcpTools(agent, definition)).filter(mayUse);
  const tools = [...builtIn, ...remote.filter(({ name }) => !agent.deps.tools.has(name))];
  const nativeTools = supportedNativeTools(model, definition.model?.native_tools ?? []).filter(
    (name) => mayUse({ name, writes: false }),
  );
  if (tools.length === 0 || mixesNativeAndFunctionTools(model)) return { tools, nativeTools };
  return { tools: [...tools, ...nativeTools.map(asFunction)], nativeTools: [] };
}

function builtInTools(
  agent: OpenAgent,
  { tools, flow_type }: Abilities,
  message: string,
  mayUse: MayUse,
): Promise<OfferedTool[]> {
  const { deps, run, access, signal } = agent;
  const wanted = flow_type === 'coordinator' ? [...tools, ...COORDINATOR_TOOLS] : tools;
  const chosen = [...deps.tools.values()].filter((tool) => matchesAny(wanted, tool.name));
  return Promise.all(
    chosen.filter(mayUse).map(async ({ name, description, parameters, writes }) => ({
      name,
      description:
        typeof description === 'string'
          ? description
          : await description({ deps, run, access, signal, message }),
      parameters: jsonSchemaOf(parameters),
      writes,
      source: { kind: 'built_in' },
    })),
  );
}

/** All tools of each server, unless `tools` picks among them by the server's prefix. */
async function mcpTools(
  agent: OpenAgent,
  { mcp_servers, tools }: Abilities,
): Promise<OfferedTool[]> {
  const lists = mcp_servers.map(async (server) => {
    const picks = tools.some((pattern) => pattern.startsWith(`${server.name}_`));
    const listed = await listMcpTools(connectionTo(server, agent));
    return listed
      .filter(({ name }) => !picks || matchesAny(tools, name))
      .map(({ remoteName, ...tool }): OfferedTool => {
        return { ...agent.open.secrets.redact(tool), source: { kind: 'mcp', server, remoteName } };
      });
  });
  return (await Promise.all(lists)).flat();
}

/** Gemini 2 drops function tools beside native ones, so each native use is a call of its own. */
function asFunction(tool: NativeTool): OfferedTool {
  return {
    name: tool,
    description: NATIVE_DESCRIPTIONS[tool],
    parameters: jsonSchemaOf(nativeParameters),
    writes: false,
    source: { kind: 'native', tool },
  };
}
