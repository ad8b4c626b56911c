import { sql, type Insertable } from 'kysely';
import { z } from 'zod';
import { firedBy, firedSchema } from '../events/fired.js';
import type { seqPage } from '../events/list.js';
import { iso } from '../platform/clock.js';
import { isForeignKeyViolation, type Db } from '../platform/database.js';
import type { Platform } from '../platform/platform.js';
import { hookSettings } from './settings.js';
import type { HookRequestsTable } from './tables.js';

export const hookRequestSchema = z.object({
  seq: z.int(),
  received_at: z.string(),
  verification: z.enum(['verified', 'failed']),
  outcome: z.enum(['pending', 'dispatched', 'duplicate', 'handshake', 'rejected']),
  reason: z.string().nullable().describe('Why it was rejected, as a stable code.'),
  detail: z.string().nullable(),
  event_type: z.string().nullable(),
  delivery_id: z.string().nullable(),
  event_id: z.string().nullable(),
  fired: z.array(firedSchema),
});

type HookRequest = z.infer<typeof hookRequestSchema>;
type Row = Omit<HookRequest, 'received_at' | 'fired'> & { received_at: Date };

/**
 * Records a request that made no event. Only the newest are kept, and unverified ones are counted
 * apart, so that a stranger can neither fill the disk nor push out what the real sender did.
 */
export async function recordRequest(
  { db, config }: Pick<Platform, 'db' | 'config'>,
  request: Insertable<HookRequestsTable>,
): Promise<void> {
  const ofKind = sql`hook_id = ${request.hook_id} and verified = ${request.verified}`;
  try {
    await db.insertInto('hook_requests').values(request).execute();
  } catch (error) {
    // The hook has just been deleted, and its history with it.
    if (!isForeignKeyViolation(error)) throw error;
  }
  await sql`
    delete from hook_requests where ${ofKind} and seq = any(array(
      select seq from hook_requests where ${ofKind} and seq <= (
        select seq from hook_requests where ${ofKind}
        order by seq desc offset ${hookSettings(config).keptRequests} limit 1)
      for update skip locked))`.execute(db);
}

/** Newest first. */
export async function listRequests(
  db: Db,
  hookId: string,
  { before = Number.MAX_SAFE_INTEGER, limit }: z.output<typeof seqPage>,
): Promise<HookRequest[]> {
  const page = sql`hook_id = ${hookId} and seq < ${before} order by seq desc limit ${limit}`;
  const { rows } = await sql<Row>`
    (select seq, created_at as received_at, 'verified' as verification,
       case when dispatched_at is null then 'pending' else 'dispatched' end as outcome,
       null as reason, dispatch_error as detail, sender_type as event_type, delivery_id,
       id as event_id
     from events where ${page})
    union all
    (select seq, created_at, case when verified then 'verified' else 'failed' end,
       outcome, reason, detail, sender_type, delivery_id, event_id
     from hook_requests where ${page})
    order by seq desc limit ${limit}`.execute(db);
  const ownEvent = (row: Row): string => (row.outcome === 'dispatched' && row.event_id) || '';
  const fired = await firedBy(db, rows.map(ownEvent).filter(Boolean));
  return rows.map((row) => ({
    ...row,
    received_at: iso(row.received_at),
    fired: fired.get(ownEvent(row)) ?? [],
  }));
}
