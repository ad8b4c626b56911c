import { z } from 'zod';
import type { Agent } from '../agents/store.js';
import type { Caller } from '../collections/caller.js';
import type { Deps } from '../deps.js';
import { collectionOf } from '../inbox/address.js';
import { channelSchema, contentSchema, queueModeSchema } from '../inbox/schema.js';
import { iso } from '../platform/clock.js';
import { randomHex } from '../platform/crypto.js';
import type { Db } from '../platform/database.js';
import { asText } from '../platform/text.js';
import { createRoutine, updateRoutine } from '../routines/routines.js';
import type { RoutineChanges } from '../routines/schema.js';
import { selectRoutines } from '../routines/store.js';
import type { Routine } from '../routines/tables.js';
import { addressOf, ensureSenderTask, senderTaskName } from './sender-task.js';

/** What an agent's schedules and triggers share: each is a routine of its sender task. */

export const automationFields = z.strictObject({
  name: z.string().trim().min(1).max(200),
  message_template: contentSchema.max(100_000),
  description: z.string().max(10_000).nullish(),
  enabled: z.boolean().optional(),
  queue_mode: queueModeSchema.nullish().describe("By default, the inbox's."),
  channel: channelSchema.nullish().describe('Where the reply goes. By default, api.'),
});

export const automationState = z.object({
  id: z.string(),
  agent_id: z.string(),
  routine: z.string().describe('Its path under /api/v1/routines/.'),
  last_run_at: z.string().nullable(),
  created_at: z.string(),
  updated_at: z.string(),
});

export const automationSchema = automationFields.required().extend(automationState.shape);

type Fields = z.output<typeof automationFields>;
type Timing = Pick<RoutineChanges, 'cadence' | 'trigger'>;

export interface Owner {
  agent: Agent;
  caller: Caller;
}

export function routinesOf(db: Db, agent: Agent): ReturnType<typeof selectRoutines> {
  return selectRoutines(db)
    .where('routines.collection_id', '=', agent.collection_id)
    .where('tasks.name', '=', senderTaskName(agent))
    .orderBy('routines.id');
}

export async function createAutomation(
  deps: Deps,
  { agent, caller }: Owner,
  fields: Fields,
  timing: Timing,
): Promise<Routine> {
  const taskName = await ensureSenderTask(deps.db, agent);
  const collection = await collectionOf(deps.db, agent);
  return createRoutine(
    deps,
    { collection, taskName, caller },
    // One run at a time and none skipped, so that messages join the queue in order.
    { ...changesFor(fields), ...timing, name: slugOf(fields.name), overlap_policy: 'buffer_all' },
  );
}

export function updateAutomation(
  deps: Deps,
  { caller }: Owner,
  routine: Routine,
  fields: Partial<Fields>,
  timing: Timing = {},
): Promise<Routine> {
  const changes = { ...changesFor(fields, routine), ...timing };
  return updateRoutine(deps, { ...addressOf(routine), caller }, changes);
}

export function presentAutomation(
  agent: Agent,
  routine: Routine,
): Omit<z.input<typeof automationSchema>, 'id'> {
  const { content, queue_mode, channel } = routine.init_params_overrides;
  return {
    agent_id: agent.id,
    name: routine.title ?? routine.name,
    description: routine.description,
    message_template: asText(content),
    enabled: routine.status === 'running',
    queue_mode: queueModeSchema.safeParse(queue_mode).data ?? null,
    channel: channelSchema.safeParse(channel).data ?? null,
    routine: `${routine.collection_name}/${routine.task_name}/${routine.name}`,
    last_run_at: iso(routine.last_run_at),
    created_at: iso(routine.created_at),
    updated_at: iso(routine.updated_at),
  };
}

/** Only what was given: a key that is limited to some tools may pause a routine, but not edit it. */
function changesFor(fields: Partial<Fields>, stored?: Routine): RoutineChanges {
  const { name: title, description, enabled, message_template: content } = fields;
  const overrides = given({ content, queue_mode: fields.queue_mode, channel: fields.channel });
  const hasOverrides = Object.keys(overrides).length > 0;
  return given({
    title,
    description,
    paused: enabled === undefined ? undefined : !enabled,
    init_params_overrides: hasOverrides
      ? { ...stored?.init_params_overrides, ...overrides }
      : undefined,
  });
}

function given<T extends object>(fields: T): Partial<T> {
  const entries = Object.entries(fields).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries) as Partial<T>;
}

function slugOf(name: string): string {
  const words = name.toLowerCase().match(/[a-z0-9]+/g) ?? ['message'];
  return `${words.join('-').slice(0, 40)}-${randomHex(4)}`;
}
