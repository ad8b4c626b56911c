import { z } from 'zod';
import type { Db } from '../platform/database.js';

export const firedSchema = z.object({
  task_name: z.string(),
  routine_name: z.string(),
  outcome: z.string(),
  reason: z.string().nullable(),
  detail: z.string().nullable(),
  trajectory_id: z.string().nullable(),
});

export type Fired = z.infer<typeof firedSchema>;

/** What each of some events fired, by the event's id. */
export async function firedBy(db: Db, eventIds: string[]): Promise<Map<string, Fired[]>> {
  const fired = new Map<string, Fired[]>(eventIds.map((id) => [id, []]));
  if (eventIds.length === 0) return fired;
  const rows = await db
    .selectFrom('fires')
    .innerJoin('routines', 'routines.id', 'fires.routine_id')
    .innerJoin('tasks', 'tasks.id', 'routines.task_id')
    .select(['tasks.name as task_name', 'routines.name as routine_name', 'fires.event_id'])
    .select(['fires.outcome', 'fires.reason', 'fires.detail', 'fires.trajectory_id'])
    .where('fires.event_id', 'in', eventIds)
    .orderBy('fires.id')
    .execute();
  for (const { event_id, ...fire } of rows) fired.get(event_id ?? '')?.push(fire);
  return fired;
}
