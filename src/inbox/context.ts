import { sql } from 'kysely';
import type { History } from '../agents/schema.js';
import type { Agent } from '../agents/store.js';
import type { Config } from '../platform/config.js';
import type { Db } from '../platform/database.js';
import { inboxSettings } from './settings.js';
import type { Inbox } from './tables.js';

/** Tokenizers differ. English takes about four bytes a token, and code or Chinese about three. */
export const BYTES_PER_TOKEN = 3;

const MAX_HISTORY_MESSAGES = 2000;

/** Providers refuse an empty message, and without it the user would speak twice in a row. */
const NO_REPLY = '[No reply.]';

/** How OpenAI, Anthropic, Gemini, vLLM and llama.cpp word a prompt that does not fit. */
const TOO_LONG =
  /context[ _](length|window|size)|prompt is too long|input token count|maximum model length/i;

export function isTooLongForModel(error: string): boolean {
  return TOO_LONG.test(error);
}

/** The budget of one turn, for its history and its new messages together. */
export function contextTokensOf(config: Config, agent: Agent, inbox: Inbox | undefined): number {
  const chosen = inbox?.context_tokens ?? inboxSettings(config).contextTokens;
  // An edited agent may have another model, so what was learnt before no longer holds.
  const isCurrent = inbox?.fitted_at && inbox.fitted_at > agent.updated_at;
  return Math.min(chosen, (isCurrent ? inbox.fitted_tokens : null) ?? chosen);
}

/** The newest completed turns of a thread that fit, oldest first. */
export async function historyOf(db: Db, threadId: string, maxBytes: number): Promise<History> {
  const { rows } = await sql<History[number]>`
    select role, content from (
      select role, content, turn_seq, seq,
        -- Ordered by turn alone, the sum takes a turn in whole or not at all.
        sum(octet_length(content)) over (order by turn_seq desc) as bytes
      from messages where thread_id = ${threadId} and turn_seq is not null
      order by turn_seq desc limit ${MAX_HISTORY_MESSAGES}
    ) as recent where bytes <= ${maxBytes} order by turn_seq, seq`.execute(db);
  return rows;
}

/** Some models insist that the user speaks first and that the two sides take turns. */
export function alternating(messages: History): History {
  const history: History = [];
  for (const { role, content: written } of messages) {
    const content = written.trim() === '' ? NO_REPLY : written;
    const last = history.at(-1);
    if (last?.role === role) last.content = joined([last, { content }]);
    else if (last || role === 'user') history.push({ role, content });
  }
  return history;
}

export function joined(messages: { content: string }[]): string {
  return messages.map(({ content }) => content).join('\n\n');
}

export function bytesOf(messages: { content: string }[]): number {
  return messages.reduce((sum, { content }) => sum + Buffer.byteLength(content), 0);
}
