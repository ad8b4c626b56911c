import { z } from 'zod';
import { jsonObject, slug } from '../platform/validation.js';
import { MASK } from '../platform/vault.js';

const filter = jsonObject.optional();

export const triggerSchema = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('event'), event: z.string().min(1).max(200), filter }),
  z.strictObject({
    type: z.literal('webhook'),
    hook: slug.optional(),
    path: z.string().max(200).optional(),
    secret: z.string().min(1).max(1024).optional(),
    event_types: z.array(z.string().max(200)).optional(),
    filter,
  }),
]);

export type Trigger = z.output<typeof triggerSchema>;

/** The trigger as it is kept in the routine's row and shown: its secret belongs to the hook. */
export function storedTrigger(trigger: Trigger): Trigger {
  return trigger.type === 'webhook' && trigger.secret ? { ...trigger, secret: MASK } : trigger;
}
