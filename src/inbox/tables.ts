import type { Generated, Insertable, Selectable } from 'kysely';
import type { NullableJson } from '../platform/database.js';
import type { JsonObject } from '../platform/json.js';
import type { Guardrails } from '../runs/tables.js';

export const CHANNELS = ['api', 'discord'] as const;
export const QUEUE_MODES = ['collect', 'interrupt'] as const;
export const MESSAGE_STATUSES = ['pending', 'delivered', 'read'] as const;
export const OUTCOMES = ['answered', 'failed', 'cancelled', 'undeliverable'] as const;

export type Channel = (typeof CHANNELS)[number];
export type QueueMode = (typeof QUEUE_MODES)[number];

/** Whoever changes an agent's threads or adds a message holds this row's lock. */
interface InboxesTable {
  agent_id: string;
  queue_mode: Generated<QueueMode>;
  context_tokens: number | null;
  /** A smaller budget, learnt when the model refused a turn as too long. */
  fitted_tokens: number | null;
  fitted_at: Date | null;
}

/** One conversation: its own history, its own queue and at most one turn in flight. */
interface ThreadsTable {
  id: string;
  agent_id: string;
  channel: Channel;
  /** The Discord account, so that another one never sees this history. Empty for the API. */
  member: string;
  is_open: Generated<boolean>;
  turn_id: string | null;
  /** Whether a message asked for the turn in flight to be cancelled. */
  is_interrupted: Generated<boolean>;
  created_at: Date;
}

interface MessagesTable {
  id: string;
  /** Given under the inbox's lock, so it is also the order of commits and no cursor skips a row. */
  seq: Generated<number>;
  agent_id: string;
  thread_id: string;
  channel: Channel;
  role: 'user' | 'assistant';
  content: string;
  metadata: NullableJson<JsonObject>;
  status: (typeof MESSAGE_STATUSES)[number];
  queue_mode: QueueMode | null;
  reply_to_id: string | null;
  /** Set on a question of `ask_user`, and on its answer. */
  question_id: string | null;
  outcome: (typeof OUTCOMES)[number] | null;
  error: string | null;
  was_interrupted: Generated<boolean>;
  /** The run that took the message or wrote it. */
  turn_id: string | null;
  /** Its place in the history; set once its turn has completed. */
  turn_seq: number | null;
  author: string;
  key_id: string | null;
  sender_run_id: string | null;
  lineage: Generated<number[]>;
  depth: Generated<number>;
  guardrails: NullableJson<Guardrails>;
  idempotency_key: string | null;
  request_hash: string | null;
  /** How many pieces of a long reply its channel has taken. */
  parts_sent: Generated<number>;
  created_at: Date;
  delivered_at: Date | null;
  read_at: Date | null;
}

declare module '../platform/database.js' {
  interface Tables {
    inboxes: InboxesTable;
    threads: ThreadsTable;
    messages: MessagesTable;
  }
}

export type Inbox = Selectable<InboxesTable>;
export type Thread = Selectable<ThreadsTable>;
export type Message = Selectable<MessagesTable>;
export type MessageRow = Insertable<MessagesTable>;
