import type { AssistantModelMessage } from 'ai';
import type { ColumnType, Generated, Selectable } from 'kysely';
import type { ToolOffer } from '../models/call-model.js';
import type { NativeTool } from '../models/native-tools.js';
import type { Usage } from '../models/usage.js';
import type { Json, NullableJson } from '../platform/database.js';
import type { Violation } from '../schemas/field-guards.js';
import type { OutputSchema } from '../schemas/schema.js';
import type { Definition, History, McpServer } from './schema.js';

/** An agent's name, collection and times are those of its task. */
interface AgentsTable {
  id: string;
  task_id: number;
  definition: Json<Definition>;
}

export interface OfferedTool extends ToolOffer {
  writes: boolean;
  source:
    | { kind: 'built_in' }
    | { kind: 'native'; tool: NativeTool }
    | { kind: 'mcp'; server: McpServer; remoteName: string };
}

/** The agent as it was when its step began. Later edits do not reach a run. */
export interface Setup {
  agent: string | null;
  model: string;
  temperature?: number | undefined;
  maxTokens?: number | undefined;
  system: string;
  tools: OfferedTool[];
  nativeTools: NativeTool[];
  schemas: OutputSchema[];
  parallel: boolean;
  maxSteps: number;
}

/** One agent step of one run, under the step's key. */
interface ConversationsTable {
  key: string;
  run_id: string;
  step: string;
  setup: Json<Setup>;
  /** The messages before the model's first turn. */
  opening: Json<History>;
  /** Whether guards may redact or reject, so that only an accepted reply may be shown. */
  guarded: boolean;
  prompt_tokens: Generated<number>;
  completion_tokens: Generated<number>;
  created_at: Date;
}

/** One reply of the model. */
interface TurnsTable {
  conversation_key: string;
  turn: number;
  text: string;
  /** What the provider needs back on later turns. */
  message: NullableJson<AssistantModelMessage>;
  finish_reason: string;
  usage: Json<Usage>;
  /** Null for a reply that calls tools, or that has yet to be checked. */
  verdict: 'accepted' | 'malformed' | 'rejected' | null;
  /** What the model is told about a malformed reply. */
  feedback: string | null;
  /** Answers of LLMJudge guards, kept so that a retry pays for none of them again. */
  judgments: DefaultedJson<Record<string, boolean>>;
  violations: DefaultedJson<Violation[]>;
  created_at: Date;
}

interface ToolCallsTable {
  conversation_key: string;
  turn: number;
  position: number;
  call_id: string;
  tool: string;
  arguments: Json<unknown>;
  fingerprint: string;
  /** How many identical calls in a row end with this one. */
  repeats: number;
  result: string | null;
  is_error: Generated<boolean>;
  started_at: Date | null;
  ended_at: Date | null;
}

type DefaultedJson<T> = ColumnType<T, string | undefined, string>;

declare module '../platform/database.js' {
  interface Tables {
    agents: AgentsTable;
    conversations: ConversationsTable;
    turns: TurnsTable;
    tool_calls: ToolCallsTable;
  }
}

export type Conversation = Selectable<ConversationsTable>;
export type Turn = Selectable<TurnsTable>;
export type ToolCall = Selectable<ToolCallsTable>;
