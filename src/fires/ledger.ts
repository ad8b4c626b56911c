import { isDeepStrictEqual } from 'node:util';
import { sql, type Generated, type Insertable, type Selectable } from 'kysely';
import type { Db, NullableJson, Tx } from '../platform/database.js';
import type { Cadence } from '../time/cadence.js';
import { dueRange, justBefore, nextDueTime, type DueRange } from '../time/due-times.js';

export const FIRE_OUTCOMES = ['started', 'skipped', 'missed'] as const;

export type FireSource = 'schedule' | 'run_now' | 'event' | 'webhook' | 'backfill';
export type SkipReason = 'overlap' | 'rate_limit' | 'loop' | 'invalid';

/**
 * A row is one fire that reached Rondo, or a gap: neighbouring due times for which none did, and
 * which share a verdict. Timed rows of a routine never overlap, so each due time has one entry.
 * Every write needs the routine's lock.
 */
export interface FiresTable {
  id: Generated<number>;
  routine_id: number;
  /** Of a gap, the last due time. */
  due_at: Date;
  source: FireSource;
  outcome: (typeof FIRE_OUTCOMES)[number];
  reason: SkipReason | null;
  /** The reason in words. */
  detail: string | null;
  trajectory_id: string | null;
  blocked_by: string | null;
  event_id: string | null;
  /** Set only for a gap, which keeps its cadence so that it can be listed after a change. */
  first_due_at: Date | null;
  cadence: NullableJson<Cadence>;
  count: Generated<number>;
  created_at: Date;
}

declare module '../platform/database.js' {
  interface Tables {
    fires: FiresTable;
  }
}

export type Fire = Selectable<FiresTable>;
export type Gap = Fire & { first_due_at: Date; cadence: Cadence };
export type Verdict = Pick<Fire, 'outcome' | 'reason' | 'detail' | 'blocked_by'>;

/** Matches the rows that answer for a cadence's due times. Written as their index is. */
export const isTimedFire = sql<boolean>`fires.source in ('schedule', 'backfill')`;

export function isGap(fire: Fire): fire is Gap {
  return fire.cadence !== null;
}

/** The timed row that `dueAt` falls in. */
export async function timedFireAt(
  db: Db,
  routineId: number,
  dueAt: Date,
): Promise<Fire | undefined> {
  const next = await db
    .selectFrom('fires')
    .selectAll()
    .where('routine_id', '=', routineId)
    .where(isTimedFire)
    .where('due_at', '>=', dueAt)
    .orderBy('due_at')
    .limit(1)
    .executeTakeFirst();
  return next && (next.first_due_at ?? next.due_at) <= dueAt ? next : undefined;
}

/** The entry that settles a due time. A gap does not, as its fire may only be late. */
export async function settledFire(
  tx: Tx,
  routineId: number,
  dueAt: Date,
): Promise<Fire | undefined> {
  const fire = await timedFireAt(tx, routineId, dueAt);
  return fire && isGap(fire) ? undefined : fire;
}

/** A timed fire takes the place of whatever the ledger said about its due time. */
export async function recordFire(tx: Tx, fire: Insertable<FiresTable>): Promise<void> {
  if (fire.source === 'schedule' || fire.source === 'backfill') {
    await vacate(tx, fire.routine_id, fire.due_at);
  }
  await tx.insertInto('fires').values(fire).execute();
}

async function vacate(tx: Tx, routineId: number, dueAt: Date): Promise<void> {
  const old = await timedFireAt(tx, routineId, dueAt);
  if (!old) return;
  await tx.deleteFrom('fires').where('id', '=', old.id).execute();
  if (!isGap(old)) return;
  const { id, cadence, ...shared } = old;
  const earlier = dueRange(cadence, justBefore(old.first_due_at), justBefore(dueAt));
  const later = dueRange(cadence, dueAt, old.due_at);
  for (const range of [earlier, later]) {
    if (!range) continue;
    await tx
      .insertInto('fires')
      .values({ ...shared, ...gapColumns(cadence, range) })
      .execute();
  }
}

export interface NewGap {
  routineId: number;
  cadence: Cadence;
  range: DueRange;
  verdict: Verdict;
  now: Date;
}

/** Lengthens the row before it where it can, so an outage is one row however long it lasts. */
export async function recordGap(tx: Tx, gap: NewGap): Promise<DueRange> {
  const { routineId, cadence, verdict, now } = gap;
  const previous = await tx
    .selectFrom('fires')
    .selectAll()
    .where('routine_id', '=', routineId)
    .where(isTimedFire)
    .where('due_at', '<', gap.range.first)
    .orderBy('due_at', 'desc')
    .limit(1)
    .executeTakeFirst();

  if (previous && isGap(previous) && continues(previous, gap)) {
    const count = previous.count + gap.range.count;
    const whole = { first: previous.first_due_at, last: gap.range.last, count };
    await tx
      .updateTable('fires')
      .set({ ...gapColumns(cadence, whole), created_at: now })
      .where('id', '=', previous.id)
      .execute();
    return whole;
  }
  const row = { routine_id: routineId, source: 'schedule' as const, created_at: now };
  await tx
    .insertInto('fires')
    .values({ ...row, ...verdict, ...gapColumns(cadence, gap.range) })
    .execute();
  return gap.range;
}

function continues(previous: Gap, { cadence, range, verdict }: NewGap): boolean {
  const { outcome, reason, detail, blocked_by } = previous;
  return (
    isDeepStrictEqual({ outcome, reason, detail, blocked_by }, verdict) &&
    isDeepStrictEqual(previous.cadence, cadence) &&
    nextDueTime(cadence, previous.due_at)?.getTime() === range.first.getTime()
  );
}

function gapColumns(
  cadence: Cadence,
  { first, last, count }: DueRange,
): { cadence: string; first_due_at: Date; due_at: Date; count: number } {
  return { cadence: JSON.stringify(cadence), first_due_at: first, due_at: last, count };
}
