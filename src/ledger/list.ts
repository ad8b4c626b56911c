import { sql } from 'kysely';
import { z } from 'zod';
import { FIRE_OUTCOMES, isGap, timedFireAt, type Fire } from '../fires/ledger.js';
import { iso } from '../platform/clock.js';
import type { Db } from '../platform/database.js';
import { pageLimit, queryInteger, timestamp } from '../platform/validation.js';
import { justBefore, lastDueTimes } from '../time/due-times.js';

export const firesQuery = z.strictObject({
  limit: pageLimit(100, 1000),
  outcome: z.enum(FIRE_OUTCOMES).optional(),
  before: timestamp.optional().describe('The due_at that the page before ended with.'),
  before_id: queryInteger(0, Number.MAX_SAFE_INTEGER)
    .default(0)
    .describe("That entry's id, which tells apart fires of one instant."),
  collapse: z
    .stringbool({ error: 'must be true or false' })
    .default(false)
    .describe('Give one entry for neighbouring due times that went without a fire.'),
});

export const fireSchema = z.object({
  id: z.int().describe('For paging only.'),
  due_at: z.string(),
  source: z.string(),
  outcome: z.enum(FIRE_OUTCOMES),
  reason: z.string().nullable(),
  detail: z.string().nullable(),
  trajectory_id: z.string().nullable(),
  blocked_by: z.string().nullable(),
  event_id: z.string().nullable(),
  count: z.int().optional().describe('With collapse: the due times from first_due_at to due_at.'),
  first_due_at: z.string().optional(),
});

type Query = z.output<typeof firesQuery>;
type Entry = z.infer<typeof fireSchema>;

/** Newest first. A gap is stored as one row and listed as one entry for each of its due times. */
export async function listFires(db: Db, routineId: number, query: Query): Promise<Entry[]> {
  const rows = await rowsOf(db, routineId, query);
  if (query.collapse) {
    return rows.map((row) => ({
      ...present(row),
      count: row.count,
      first_due_at: iso(row.first_due_at ?? row.due_at),
    }));
  }
  // The page may begin inside a gap, whose row is filed under a later time.
  const entered = query.before && (await timedFireAt(db, routineId, query.before));
  const isWanted =
    entered && isGap(entered) && (query.outcome ?? entered.outcome) === entered.outcome;
  if (isWanted && !rows.some((row) => row.id === entered.id)) rows.unshift(entered);
  return expand(rows, query)
    .sort((a, b) => b.due_at.getTime() - a.due_at.getTime() || b.id - a.id)
    .slice(0, query.limit)
    .map(present);
}

function rowsOf(db: Db, routineId: number, query: Query): Promise<Fire[]> {
  const { outcome, before, before_id, limit } = query;
  let select = db.selectFrom('fires').selectAll().where('routine_id', '=', routineId);
  if (outcome) select = select.where('outcome', '=', outcome);
  if (before) select = select.where(sql<boolean>`(due_at, id) < (${before}, ${before_id})`);
  return select.orderBy('due_at', 'desc').orderBy('id', 'desc').limit(limit).execute();
}

/** Gaps do not overlap and come newest first, so together they need yield only one page. */
function expand(rows: Fire[], { before, before_id, limit }: Query): Fire[] {
  let room = limit;
  return rows.flatMap((row) => {
    if (!isGap(row)) return [row];
    if (room === 0) return [];
    const bound = before && (row.id < before_id ? before : justBefore(before));
    const until = bound && bound < row.due_at ? bound : row.due_at;
    const times = lastDueTimes(row.cadence, justBefore(row.first_due_at), until, room);
    room -= times.length;
    return times.map((due_at) => ({ ...row, due_at }));
  });
}

function present(fire: Fire): Entry {
  const { id, source, outcome, reason, detail, trajectory_id, blocked_by, event_id } = fire;
  const due_at = iso(fire.due_at);
  return { id, due_at, source, outcome, reason, detail, trajectory_id, blocked_by, event_id };
}
