export interface Agent {
  name: string;
  description: string;
  system_prompt: string;
  model: { name?: string | null; temperature?: number | null; max_tokens?: number | null } | null;
  tools: string[];
  mcp_servers: unknown[];
  output_schemas: unknown[];
  flow_type: string;
  visibility: string;
  max_steps: number;
  updated_at: string;
}

export interface ToolCall {
  name: string;
  arguments: unknown;
  result: string | null;
  is_error: boolean;
  started_at: string | null;
  ended_at: string | null;
}

export interface Message {
  role: 'user' | 'assistant';
  content: string;
  withheld?: boolean;
  tool_calls?: ToolCall[];
}

export interface Transcript {
  step: string | null;
  steps: string[];
  model: string | null;
  system_prompt: string | null;
  messages: Message[];
  violations: unknown[];
  usage: { total_tokens: number };
}
