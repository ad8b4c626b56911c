import { z } from 'zod';

/** Not `.regex()`: the pattern would reach models' providers, whose dialects differ. */
export const entryKey = z
  .string()
  .refine((key) => /^[^\0\p{Surrogate}]{1,512}$/u.test(key), 'must be 1 to 512 characters of text');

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
