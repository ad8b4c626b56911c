import type { ModelMessage } from 'ai';
import type { Conversation } from '../tables.js';
import type { SentTurn } from './records.js';

/** The conversation so far, as the model is sent it. */
export function messagesOf({ opening }: Conversation, turns: SentTurn[]): ModelMessage[] {
  return [...opening, ...turns.flatMap(messagesOfTurn)];
}

function messagesOfTurn({ message, feedback, calls }: SentTurn): ModelMessage[] {
  const reply = message ? [message] : [];
  if (feedback !== null) return [...reply, { role: 'user', content: feedback }];
  const content = calls.map(({ call_id, tool, result, is_error }) => ({
    type: 'tool-result' as const,
    toolCallId: call_id,
    toolName: tool,
    output: { type: is_error ? ('error-text' as const) : ('text' as const), value: result ?? '' },
  }));
  return [...reply, { role: 'tool', content }];
}
