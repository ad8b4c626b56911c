import type { Agent } from '../../api/agents.js';
import { parseJsonField, prettyOrBlank, splitList } from '../../lib/json.js';

export type AgentDraft = Record<
  | 'name'
  | 'description'
  | 'prompt'
  | 'model'
  | 'temperature'
  | 'maxTokens'
  | 'tools'
  | 'flowType'
  | 'visibility'
  | 'maxSteps'
  | 'outputSchemas'
  | 'mcpServers',
  string
>;

export function agentDraftOf(agent: Agent | undefined): AgentDraft {
  return {
    name: agent?.name ?? '',
    description: agent?.description ?? '',
    prompt: agent?.system_prompt ?? '',
    model: agent?.model?.name ?? '',
    temperature: String(agent?.model?.temperature ?? ''),
    maxTokens: String(agent?.model?.max_tokens ?? ''),
    tools: agent?.tools.join(', ') ?? '',
    flowType: agent?.flow_type ?? 'single',
    visibility: agent?.visibility ?? 'project',
    maxSteps: String(agent?.max_steps ?? ''),
    outputSchemas: prettyOrBlank(agent?.output_schemas),
    mcpServers: prettyOrBlank(agent?.mcp_servers),
  };
}

export function agentBodyOf(draft: AgentDraft): object {
  const number = (text: string): number | null => (text === '' ? null : Number(text));
  return {
    name: draft.name,
    description: draft.description,
    system_prompt: draft.prompt,
    model: {
      name: draft.model || null,
      temperature: number(draft.temperature),
      max_tokens: number(draft.maxTokens),
    },
    tools: splitList(draft.tools),
    flow_type: draft.flowType,
    visibility: draft.visibility,
    max_steps: number(draft.maxSteps) ?? undefined,
    output_schemas: parseJsonField('Output schemas', draft.outputSchemas) ?? [],
    mcp_servers: parseJsonField('MCP servers', draft.mcpServers) ?? [],
  };
}

/** The names in a prompt's `${NAME}` placeholders. */
export function variablesOf(prompt: string): string[] {
  return [...new Set(prompt.match(/(?<=\$\{)[a-zA-Z_]\w*(?=\})/g))];
}
