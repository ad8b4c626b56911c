import { defineSettings, integer, seconds } from '../platform/settings.js';

export const agentSettings = defineSettings({
  callTimeoutSecs: seconds('RONDO_AGENT_CALL_TIMEOUT_SECS', 600),
  maxIdenticalCalls: integer('RONDO_AGENT_MAX_IDENTICAL_CALLS', 5, { min: 2 }),
  outputRetries: integer('RONDO_AGENT_OUTPUT_RETRIES', 2, { min: 0 }),
  historyEvents: integer('RONDO_AGENT_HISTORY_EVENTS', 8000, { max: 40_000 }),
  maxToolResultChars: integer('RONDO_MAX_TOOL_RESULT_CHARS', 100_000, { min: 100 }),
  maxSubAgentDepth: integer('RONDO_MAX_SUB_AGENT_DEPTH', 5),
});
