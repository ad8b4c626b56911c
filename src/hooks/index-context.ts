import { recordEvent } from '../events/events.js';
import type { Event } from '../events/tables.js';
import { faultOf, mayPass } from '../events/faults.js';
import { ingestPayload } from '../knowledge/ingest.js';
import type { Tx } from '../platform/database.js';
import type { Platform } from '../platform/platform.js';
import type { Sweep } from '../platform/sweeper.js';
import { INDEX_SWEEP } from './accept.js';

const BATCH_SIZE = 32;

/** Puts payloads into knowledge, apart from the dispatcher so that a large one delays no fire. */
export function indexSweep(platform: Platform): Sweep {
  return {
    name: INDEX_SWEEP,
    everyMs: 5000,
    async run() {
      const waiting = await platform.db
        .selectFrom('events')
        .select('id')
        .where('to_index', '=', true)
        .orderBy('seq')
        .limit(BATCH_SIZE)
        .execute();
      for (const { id } of waiting) await index(platform, id);
      return waiting.length === BATCH_SIZE;
    },
  };
}

async function index({ transact, config, log }: Platform, id: string): Promise<void> {
  const withClaim = (work: (tx: Tx, event: Event) => Promise<unknown>): Promise<void> =>
    transact(async (tx) => {
      const event = await claim(tx, id);
      if (event) await work(tx, event);
    });
  try {
    await withClaim((tx, { collection_id: collectionId, hook_name, payload, ...event }) => {
      const eventType = event.sender_type ?? event.type;
      const given = { hook: hook_name ?? '', eventId: id, eventType, payload };
      return ingestPayload(tx, { config, collectionId }, given);
    });
  } catch (error) {
    if (mayPass(error)) throw error;
    log.error({ err: error, event_id: id }, 'A payload cannot be indexed.');
    await withClaim((tx, event) =>
      recordEvent(tx, {
        collectionId: event.collection_id,
        type: 'context.ingestion.failed',
        payload: {
          hook: event.hook_name,
          event_id: id,
          event_type: event.sender_type ?? event.type,
          error: faultOf(error),
        },
      }),
    );
  }
}

function claim(tx: Tx, id: string): Promise<Event | undefined> {
  return tx
    .updateTable('events')
    .set({ to_index: false })
    .where('id', '=', id)
    .where('to_index', '=', true)
    .returningAll()
    .executeTakeFirst();
}
