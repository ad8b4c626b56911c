import { z } from 'zod';
import { sha256Hex } from '../platform/crypto.js';
import type { Platform } from '../platform/platform.js';
import { eventType, recordEvent } from './events.js';

export const publicationSchema = z.strictObject({
  type: eventType,
  payload: z.unknown().default({}),
  id: z
    .union([z.string().min(1).max(1000), z.int().transform(String)])
    .nullish()
    .describe('Yours. Publishing the same id again adds no event.'),
});

export const receiptSchema = z.object({
  event_id: z.string(),
  duplicate: z.boolean().describe('Whether the event had arrived before.'),
});

export type Receipt = z.infer<typeof receiptSchema>;

export async function publishEvent(
  { transact }: Pick<Platform, 'transact'>,
  collectionId: number,
  { type, payload, id }: z.output<typeof publicationSchema>,
): Promise<Receipt> {
  const dedupeKey = id ? `published:${sha256Hex(id)}` : undefined;
  const event = await transact((tx) => recordEvent(tx, { collectionId, type, payload, dedupeKey }));
  return { event_id: event.id, duplicate: !event.isNew };
}
