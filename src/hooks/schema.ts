import { z } from 'zod';
import { eventType } from '../events/events.js';
import { ignoring, slug } from '../platform/validation.js';
import { HOOK_ID_PREFIX, PROVIDER_NAMES } from './tables.js';

const PATH = /^[a-z0-9][\w.-]*(\/[a-z0-9][\w.-]*)*$/;
const MAX_GRACE_SECS = 30 * 24 * 3600;

/** `/hooks/Deploy/`, `/deploy` and `deploy` are all `deploy`. */
export function barePath(path: string): string {
  return path.toLowerCase().replace(/^\/?hooks\/|^\/|\/$/g, '');
}

export const hookPath = z
  .string()
  .max(200)
  .refine((path) => PATH.test(barePath(path)), {
    error: 'must be a path such as /hooks/deploy-done, of letters, digits and . _ - /',
  })
  .refine((path) => !barePath(path).startsWith(HOOK_ID_PREFIX), {
    error: `must not begin with ${HOOK_ID_PREFIX}, as ids do`,
  });

export const hookSecret = z
  .string()
  .min(1)
  .max(1024)
  .describe("The secret, or ${NAME} for a variable of the collection's environment.");

const perMinute = z.int().min(1).max(1_000_000);

const fields = z.strictObject({
  name: slug,
  description: z.string().max(10_000).nullish(),
  provider: z.enum(PROVIDER_NAMES).optional(),
  secret: hookSecret.nullish(),
  path: hookPath.nullish(),
  enabled: z.boolean().optional(),
  rate_limit: z.strictObject({ per_minute: perMinute, burst: perMinute.optional() }).nullish(),
  emit_as: eventType.nullish(),
  index_context: z.boolean().optional(),
});

const managed = z.object({
  id: z.string(),
  url: z.string(),
  secret_variable: z.string().nullable(),
  previous_secret_until: z.string().nullable(),
  routine_id: z.int().nullable().describe('The routine whose trigger made the hook.'),
  created_at: z.string(),
  updated_at: z.string(),
});

export const newHookSchema = ignoring(Object.keys(managed.shape), fields);
export const hookChangesSchema = ignoring(Object.keys(managed.shape), fields.partial());

export const rotationSchema = z.strictObject({
  secret: hookSecret.optional(),
  grace_secs: z
    .number()
    .min(0)
    .max(MAX_GRACE_SECS)
    .default(0)
    .describe('For how long the old secret is still accepted.'),
});

export const hookSchema = fields.required().extend({
  ...managed.shape,
  secret: z.string().optional().describe('Only in the reply to the request that set it.'),
});

export type NewHook = z.output<typeof newHookSchema>;
export type HookChanges = z.output<typeof hookChangesSchema>;
export type Rotation = z.output<typeof rotationSchema>;
export type HookReply = z.input<typeof hookSchema>;
