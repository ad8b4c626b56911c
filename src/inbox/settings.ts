import { defineSettings, integer, seconds } from '../platform/settings.js';

export const MAX_CONTEXT_TOKENS = 2_000_000;

export const inboxSettings = defineSettings({
  maxMessageChars: integer('RONDO_MAX_MESSAGE_CHARS', 100_000),
  maxQueuedMessages: integer('RONDO_MAX_QUEUED_MESSAGES', 10_000),
  contextTokens: integer('RONDO_INBOX_CONTEXT_TOKENS', 24_000, { max: MAX_CONTEXT_TOKENS }),
  idleSecs: seconds('RONDO_INBOX_IDLE_SECS', 300),
  historyEvents: integer('RONDO_INBOX_HISTORY_EVENTS', 1000, { max: 40_000 }),
});
