import { z } from 'zod';
import { eventType } from '../events/events.js';
import { filterSchema } from '../events/filter.js';
import { hookPath, hookSecret } from '../hooks/schema.js';
import { variableOf } from '../hooks/secret.js';
import { slug } from '../platform/validation.js';
import { MASK } from '../platform/vault.js';

const eventTrigger = z.strictObject({
  type: z.literal('event'),
  event: eventType,
  filter: filterSchema.nullish(),
});

const webhookTrigger = z
  .strictObject({
    type: z.literal('webhook'),
    hook: slug.optional().describe('The name of a hook of this collection.'),
    path: hookPath.optional().describe('In place of `hook`: makes a hook at this path.'),
    secret: hookSecret.optional(),
    event_types: z.array(z.string().min(1).max(200)).max(500).nullish(),
    filter: filterSchema.nullish(),
  })
  .refine(
    ({ hook, path, secret }) =>
      hook === undefined ? path !== undefined : path === undefined && secret === undefined,
    'must have either a hook, or a path and a secret',
  );

export const triggerSchema = z.discriminatedUnion('type', [eventTrigger, webhookTrigger]);

export type Trigger = z.output<typeof triggerSchema>;

/** The trigger as it is kept in the routine's row and shown: its secret belongs to the hook. */
export function storedTrigger(trigger: Trigger): Trigger {
  if (trigger.type === 'event' || trigger.path === undefined) return trigger;
  return variableOf(trigger.secret ?? '') ? trigger : { ...trigger, secret: MASK };
}
