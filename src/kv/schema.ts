import { z } from 'zod';

export const entryKey = z
  .string()
  .regex(/^[^\0\p{Surrogate}]{1,512}$/u, 'must be 1 to 512 characters of text');

export const entryValue = z.unknown().refine((value) => value !== undefined, 'is required');

export const rememberUntil = z
  .string()
  .describe(
    'A duration such as "1 hour" or "30 days", "forever", or an ISO 8601 time. 14 days by default.',
  );

export const entrySchema = z.object({
  key: z.string(),
  value: z.unknown(),
  expires_at: z.string().nullable(),
});

export type Entry = z.output<typeof entrySchema>;
