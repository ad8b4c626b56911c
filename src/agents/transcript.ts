import { z } from 'zod';
import { usageOf } from '../models/usage.js';
import { iso } from '../platform/clock.js';
import type { Db } from '../platform/database.js';
import { notFound } from '../platform/errors.js';
import type { Run } from '../runs/tables.js';
import { readTurns, type TurnWithCalls } from './loop/records.js';
import type { Conversation, ToolCall } from './tables.js';

const toolCallSchema = z.object({
  id: z.string(),
  name: z.string(),
  arguments: z.unknown(),
  result: z.string().nullable().describe('As the model read it; null until the call ends.'),
  is_error: z.boolean(),
  started_at: z.string().nullable(),
  ended_at: z.string().nullable(),
});

const messageSchema = z.object({
  role: z.enum(['user', 'assistant']),
  content: z.string(),
  withheld: z.boolean().optional().describe('Field guards have not passed this text.'),
  tool_calls: z.array(toolCallSchema).optional(),
  usage: z.unknown().optional(),
  created_at: z.string(),
});

export const transcriptSchema = z.object({
  trajectory_id: z.string(),
  step: z.string().nullable().describe('Null, with no messages, until an agent step has begun.'),
  steps: z.array(z.string()).describe('All steps of the run that have a transcript.'),
  agent: z.string().nullable(),
  model: z.string().nullable(),
  system_prompt: z.string().nullable(),
  tools: z.array(z.string()),
  messages: z.array(messageSchema),
  violations: z.array(z.unknown()),
  usage: z.unknown(),
});

type Message = z.infer<typeof messageSchema>;

/** The transcript of the step named, or else of the run's latest agent step. */
export async function readTranscript(
  db: Db,
  run: Run,
  step?: string,
): Promise<z.infer<typeof transcriptSchema>> {
  if (step !== undefined && run.definition.step_configs[step]?.activity !== 'agent') {
    throw notFound('agent step', step);
  }
  const all = await conversationsOf(db, run);
  const conversation = all.findLast((one) => step === undefined || one.step === step);
  const turns = conversation ? await readTurns(db, conversation.key) : [];
  const setup = conversation?.setup;
  return {
    trajectory_id: run.id,
    step: conversation?.step ?? null,
    steps: all.map((one) => one.step),
    agent: setup?.agent ?? null,
    model: setup?.model ?? null,
    system_prompt: setup?.system ?? null,
    tools: setup ? [...setup.tools.map(({ name }) => name), ...setup.nativeTools] : [],
    messages: conversation ? presentMessages(conversation, turns) : [],
    violations: turns.flatMap((turn) => turn.violations),
    usage: usageOf(conversation?.prompt_tokens, conversation?.completion_tokens),
  };
}

/** Found by each step's key, which leaves out what a reset has replaced. */
function conversationsOf(db: Db, run: Run): Promise<Conversation[]> {
  return db
    .selectFrom('run_steps')
    .innerJoin('conversations', 'conversations.key', 'run_steps.key')
    .selectAll('conversations')
    .where('run_steps.run_id', '=', run.id)
    .orderBy('position')
    .execute();
}

function presentMessages(conversation: Conversation, turns: TurnWithCalls[]): Message[] {
  const began = iso(conversation.created_at);
  const opening = conversation.opening.map((message) => ({ ...message, created_at: began }));
  const later = turns.flatMap(({ text, verdict, feedback, calls, usage, ...turn }): Message[] => {
    const created_at = iso(turn.created_at);
    const withheld = conversation.guarded && verdict !== 'accepted';
    const shown = withheld ? { content: '', withheld } : { content: text };
    return [
      { role: 'assistant', ...shown, tool_calls: calls.map(presentCall), usage, created_at },
      ...(feedback === null ? [] : [{ role: 'user' as const, content: feedback, created_at }]),
    ];
  });
  return [...opening, ...later];
}

function presentCall(call: ToolCall): z.infer<typeof toolCallSchema> {
  return {
    id: call.call_id,
    name: call.tool,
    arguments: call.arguments,
    result: call.result,
    is_error: call.is_error,
    started_at: iso(call.started_at),
    ended_at: iso(call.ended_at),
  };
}
