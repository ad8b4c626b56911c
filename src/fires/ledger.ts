import type { Generated, Insertable, Selectable } from 'kysely';
import { z } from 'zod';
import { iso } from '../platform/clock.js';
import type { Db, Tx } from '../platform/database.js';
import { pageLimit, timestamp } from '../platform/validation.js';

export type FireSource = 'schedule' | 'run_now' | 'event' | 'webhook' | 'backfill';
export type SkipReason = 'overlap' | 'rate_limit' | 'loop' | 'invalid';

export interface FiresTable {
  id: Generated<number>;
  routine_id: number;
  due_at: Date;
  source: FireSource;
  outcome: 'started' | 'skipped' | 'missed';
  reason: SkipReason | null;
  /** The reason in words. */
  detail: string | null;
  trajectory_id: string | null;
  blocked_by: string | null;
  event_id: string | null;
  created_at: Date;
}

declare module '../platform/database.js' {
  interface Tables {
    fires: FiresTable;
  }
}

export type Fire = Selectable<FiresTable>;

/** The entry that settles a due time for good, if there is one. Needs the routine's lock. */
export function settledFire(tx: Tx, routineId: number, dueAt: Date): Promise<Fire | undefined> {
  return tx
    .selectFrom('fires')
    .selectAll()
    .where('routine_id', '=', routineId)
    .where('due_at', '=', dueAt)
    .where('source', 'in', ['schedule', 'backfill'])
    .executeTakeFirst();
}

/** Needs the routine's lock. */
export async function recordFire(tx: Tx, fire: Insertable<FiresTable>): Promise<void> {
  await tx.insertInto('fires').values(fire).execute();
}

export const firesQuery = z.strictObject({ limit: pageLimit(100), before: timestamp.optional() });

export const fireSchema = z.object({
  due_at: z.string(),
  source: z.string(),
  outcome: z.enum(['started', 'skipped', 'missed']),
  reason: z.string().nullable(),
  detail: z.string().nullable(),
  trajectory_id: z.string().nullable(),
  blocked_by: z.string().nullable(),
  event_id: z.string().nullable(),
});

export async function listFires(
  db: Db,
  routineId: number,
  { limit, before }: z.output<typeof firesQuery>,
): Promise<z.infer<typeof fireSchema>[]> {
  let query = db.selectFrom('fires').selectAll().where('routine_id', '=', routineId);
  if (before) query = query.where('due_at', '<', before);
  const fires = await query.orderBy('due_at', 'desc').orderBy('id', 'desc').limit(limit).execute();
  return fires.map(({ id, routine_id, created_at, ...fire }) => ({
    ...fire,
    due_at: iso(fire.due_at),
  }));
}
