import { z } from 'zod';
import { iso } from '../platform/clock.js';
import { ignoring, jsonObject, pageLimit } from '../platform/validation.js';
import { MAX_CONTEXT_TOKENS } from './settings.js';
import { CHANNELS, MESSAGE_STATUSES, OUTCOMES, QUEUE_MODES, type Message } from './tables.js';

export const channelSchema = z.enum(CHANNELS, { error: 'must be "api" or "discord"' });
export const queueModeSchema = z.enum(QUEUE_MODES, { error: 'must be "collect" or "interrupt"' });
export const contentSchema = z.string().regex(/\S/, 'must not be empty');

const messageId = z.string().min(1).max(100);

export const newMessageSchema = z.strictObject({
  content: contentSchema,
  metadata: jsonObject.nullish(),
  channel: channelSchema.nullish().describe('Where the reply goes. By default, api.'),
  queue_mode: queueModeSchema.nullish().describe("By default, the inbox's."),
  reply_to_id: messageId.nullish().describe('A question to answer, or any earlier message.'),
});
export type NewMessage = z.output<typeof newMessageSchema>;

export const messagesQuery = z.strictObject({
  limit: pageLimit(50, 100),
  before: messageId.optional(),
  after: messageId.optional(),
  status: z.enum(MESSAGE_STATUSES).optional(),
  channel: channelSchema.optional(),
});

export const messageSchema = z.object({
  id: z.string(),
  role: z.enum(['user', 'assistant']),
  content: z.string(),
  status: z.enum(MESSAGE_STATUSES),
  channel: channelSchema,
  queue_mode: queueModeSchema.nullable(),
  reply_to_id: z.string().nullable(),
  metadata: jsonObject.nullable(),
  author: z.string(),
  thread_id: z.string(),
  trajectory_id: z.string().nullable().describe('The turn that took the message or wrote it.'),
  question_id: z.string().nullable(),
  interrupted: z.boolean(),
  outcome: z.enum(OUTCOMES).nullable(),
  error: z.string().nullable(),
  created_at: z.string(),
  delivered_at: z.string().nullable(),
  read_at: z.string().nullable(),
});
export type MessageReply = z.infer<typeof messageSchema>;

export function presentMessage(message: Message): MessageReply {
  const { id, role, content, status, channel, queue_mode, reply_to_id, metadata } = message;
  return {
    ...{ id, role, content, status, channel, queue_mode, reply_to_id, metadata },
    author: message.author,
    thread_id: message.thread_id,
    trajectory_id: message.turn_id,
    question_id: message.question_id,
    interrupted: message.was_interrupted,
    outcome: message.outcome,
    error: message.error,
    created_at: iso(message.created_at),
    delivered_at: iso(message.delivered_at),
    read_at: iso(message.read_at),
  };
}

const inboxFields = z.strictObject({
  queue_mode: queueModeSchema,
  context_tokens: z.int().min(1).max(MAX_CONTEXT_TOKENS).nullable(),
});

const inboxState = z.object({
  effective_context_tokens: z.int(),
  queue_depth: z.int().describe('Messages that wait for a turn.'),
  oldest_queued_at: z.string().nullable(),
  turns: z.array(z.object({ channel: channelSchema, trajectory_id: z.string() })),
  workflow_id: z.string(),
});

export const inboxSchema = inboxFields.extend(inboxState.shape);
export const inboxChangesSchema = ignoring(Object.keys(inboxState.shape), inboxFields.partial());
