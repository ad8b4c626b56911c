import { z } from 'zod';
import type { Agent } from '../agents/store.js';
import type { Deps } from '../deps.js';
import { hookSecret } from '../hooks/schema.js';
import { randomHex } from '../platform/crypto.js';
import type { Db } from '../platform/database.js';
import { notFound } from '../platform/errors.js';
import { ignoring } from '../platform/validation.js';
import type { Routine } from '../routines/tables.js';
import {
  automationFields,
  automationSchema,
  automationState,
  createAutomation,
  presentAutomation,
  routinesOf,
  updateAutomation,
  type Owner,
} from './automation.js';

const fields = automationFields.extend({ secret: hookSecret.optional() });
const managed = [...Object.keys(automationState.shape), 'webhook_url'];

export const newTriggerSchema = ignoring(managed, fields);
export const triggerChangesSchema = ignoring(managed, fields.partial());
export const agentTriggerSchema = automationSchema.extend({
  webhook_url: z.string(),
  secret: z.string().optional().describe('Only in the reply to the request that made the trigger.'),
});

/** A routine with a hook of its own. The hook's id is the trigger's, and so part of its URL. */
export type AgentTrigger = Routine & { hook_id: string };

export function listTriggers(
  db: Db,
  agent: Agent,
  { id, skip = 0, limit = 1 }: { id?: string; skip?: number; limit?: number },
): Promise<AgentTrigger[]> {
  const query = routinesOf(db, agent)
    .innerJoin('hooks', 'hooks.routine_id', 'routines.id')
    .select('hooks.id as hook_id');
  return (id === undefined ? query : query.where('hooks.id', '=', id))
    .offset(skip)
    .limit(limit)
    .execute();
}

export async function getTrigger(db: Db, agent: Agent, id: string): Promise<AgentTrigger> {
  const [trigger] = await listTriggers(db, agent, { id });
  if (!trigger) throw notFound('trigger', id);
  return trigger;
}

export async function createTrigger(
  deps: Deps,
  owner: Owner,
  { secret = randomHex(32), ...input }: z.output<typeof newTriggerSchema>,
): Promise<{ trigger: AgentTrigger; secret: string }> {
  const path = `/hooks/agents/${randomHex(12)}`;
  const routine = await createAutomation(deps, owner, input, {
    trigger: { type: 'webhook', path, secret },
  });
  const hook = await deps.db
    .selectFrom('hooks')
    .select('id')
    .where('routine_id', '=', routine.id)
    .executeTakeFirstOrThrow(() => notFound('trigger', input.name));
  return { trigger: { ...routine, hook_id: hook.id }, secret };
}

export async function updateTrigger(
  deps: Deps,
  owner: Owner,
  stored: AgentTrigger,
  { secret, ...changes }: z.output<typeof triggerChangesSchema>,
): Promise<AgentTrigger> {
  const { trigger, hook_id } = stored;
  const rotated = secret && trigger?.type === 'webhook' ? { trigger: { ...trigger, secret } } : {};
  return { ...(await updateAutomation(deps, owner, stored, changes, rotated)), hook_id };
}

export function presentTrigger(
  baseUrl: string,
  agent: Agent,
  trigger: AgentTrigger,
): z.input<typeof agentTriggerSchema> {
  return {
    id: trigger.hook_id,
    ...presentAutomation(agent, trigger),
    webhook_url: `${baseUrl}/v1/webhooks/triggers/${trigger.hook_id}`,
  };
}
