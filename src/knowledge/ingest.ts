import { recordEvent } from '../events/events.js';
import type { Tx } from '../platform/database.js';
import { RondoError } from '../platform/errors.js';
import { truncate } from '../platform/text.js';
import { createObjectIfAbsent, type Writer } from './objects.js';

export const HOOK_PAYLOAD_TYPE = 'hook_payload';

export interface HookPayload {
  /** The hook's name. */
  hook: string;
  eventId: string;
  eventType: string;
  payload: unknown;
}

/**
 * Makes a hook's payload searchable, once for each event, and raises `context.ingestion.succeeded`.
 * A payload that cannot be kept raises `context.ingestion.failed` and leaves `tx` usable.
 */
export async function ingestPayload(tx: Tx, writer: Writer, given: HookPayload): Promise<void> {
  const { hook, eventId, eventType, payload } = given;
  const report = (outcome: string, details: object): Promise<unknown> =>
    recordEvent(tx, {
      collectionId: writer.collectionId,
      lineage: writer.lineage,
      type: `context.ingestion.${outcome}`,
      payload: { hook, event_id: eventId, event_type: eventType, ...details },
      dedupeKey: `ingestion:${eventId}`,
    });
  try {
    const object = await createObjectIfAbsent(tx, writer, {
      type: HOOK_PAYLOAD_TYPE,
      key: eventId,
      title: truncate(`${hook}: ${eventType}`, 1000),
      properties: { hook, event_type: eventType, payload },
    });
    if (object) await report('succeeded', { object_id: object.id });
  } catch (error) {
    if (!(error instanceof RondoError)) throw error;
    await report('failed', { error: error.message });
  }
}
