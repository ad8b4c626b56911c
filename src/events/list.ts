import { sql, type SelectQueryBuilder } from 'kysely';
import { z } from 'zod';
import { iso } from '../platform/clock.js';
import type { Db, Tables } from '../platform/database.js';
import { notFound } from '../platform/errors.js';
import { pageLimit, queryInteger } from '../platform/validation.js';
import { firedBy, firedSchema } from './fired.js';

/** A hook's payload may be 25 MiB, and a page holds up to 500 events. */
const MAX_LISTED_PAYLOAD_BYTES = 64 * 1024;

/** The query of a list that goes from the newest `seq` to the oldest. */
export const seqPage = z.strictObject({
  limit: pageLimit(100),
  before: queryInteger(1, Number.MAX_SAFE_INTEGER)
    .optional()
    .describe('The `seq` that the page before ended with.'),
});

export const eventsQuery = seqPage.extend({ type: z.string().max(200).optional() });

export const eventSchema = z.object({
  id: z.string(),
  seq: z.int(),
  type: z.string(),
  payload: z.unknown(),
  payload_omitted: z.boolean().describe('A list leaves out payloads over 64 KiB.'),
  hook: z.string().nullable(),
  depth: z.int().describe('How many routines in a row led to it.'),
  created_at: z.string(),
  dispatched_at: z.string().nullable(),
  dispatch_error: z.string().nullable(),
  fired: z.array(firedSchema),
});

type EventReply = z.infer<typeof eventSchema>;
type EventQuery = SelectQueryBuilder<Tables, 'events', object>;

export function listEvents(
  db: Db,
  collectionId: number,
  { type, before, limit }: z.output<typeof eventsQuery>,
): Promise<EventReply[]> {
  let query = db.selectFrom('events').where('collection_id', '=', collectionId);
  if (type !== undefined) query = query.where('type', '=', type);
  if (before !== undefined) query = query.where('seq', '<', before);
  return read(db, query.orderBy('seq', 'desc').limit(limit), { whole: false });
}

export async function getEvent(db: Db, collectionId: number, id: string): Promise<EventReply> {
  const query = db.selectFrom('events').where('collection_id', '=', collectionId);
  const [event] = await read(db, query.where('id', '=', id), { whole: true });
  if (!event) throw notFound('event', id);
  return event;
}

async function read(db: Db, query: EventQuery, shown: { whole: boolean }): Promise<EventReply[]> {
  const omitted = shown.whole
    ? sql<boolean>`false`
    : sql<boolean>`octet_length(payload::text) > ${MAX_LISTED_PAYLOAD_BYTES}`;
  const rows = await query
    .select(['id', 'seq', 'type', 'hook_name as hook', 'lineage'])
    .select(['created_at', 'dispatched_at', 'dispatch_error'])
    .select(sql<unknown>`case when not ${omitted} then payload end`.as('payload'))
    .select(omitted.as('payload_omitted'))
    .execute();
  const ids = rows.map((row) => row.id);
  const fired = await firedBy(db, ids);
  return rows.map(({ lineage, ...row }) => ({
    ...row,
    depth: lineage.length,
    created_at: iso(row.created_at),
    dispatched_at: iso(row.dispatched_at),
    fired: fired.get(row.id) ?? [],
  }));
}
