import { sql } from 'kysely';
import { z } from 'zod';
import { route, type Route } from '../http/route.js';
import { iso } from '../platform/clock.js';
import type { Db } from '../platform/database.js';
import { pageLimit, queryInteger } from '../platform/validation.js';
import { RUN_STATUSES } from '../runs/tables.js';
import { fireSchema, firesQuery } from './list.js';

const MAX_ROUTINES = 100;

const recentQuery = firesQuery.omit({ collapse: true }).extend({
  routine_ids: z
    .string()
    .transform((ids): unknown[] => ids.split(','))
    .pipe(z.array(queryInteger(1, 2 ** 31 - 1)).max(MAX_ROUTINES))
    .describe(`Up to ${MAX_ROUTINES} ids, separated by commas.`),
  limit: pageLimit(20, 100).describe('For each routine.'),
});

const recentFireSchema = fireSchema.required().extend({
  routine_id: z.int(),
  run_status: z.enum(RUN_STATUSES).nullable().describe('Null when there is no run, or no longer.'),
  run_error: z.string().nullable(),
});

export function recentFiresRoute(db: Db): Route {
  return route({
    method: 'get',
    path: '/api/v1/fires/{collection}',
    tag: 'Routines',
    summary: "The latest fires of several routines, collapsed, each with its run's status",
    query: recentQuery,
    reply: z.array(recentFireSchema),
    handle: ({ collection, query }) => listRecentFires(db, collection.id, query),
  });
}

/** Newest first. One query, which walks each routine's index from its end. */
async function listRecentFires(
  db: Db,
  collectionId: number,
  { routine_ids, outcome, before, before_id, limit }: z.output<typeof recentQuery>,
): Promise<z.infer<typeof recentFireSchema>[]> {
  const rows = await db
    .selectFrom('routines')
    .innerJoinLateral(
      (outer) => {
        let fires = outer
          .selectFrom('fires')
          .selectAll('fires')
          .whereRef('routine_id', '=', 'routines.id');
        if (outcome) fires = fires.where('outcome', '=', outcome);
        if (before)
          fires = fires.where(sql<boolean>`(due_at, fires.id) < (${before}, ${before_id})`);
        return fires.orderBy('due_at', 'desc').orderBy('fires.id', 'desc').limit(limit).as('f');
      },
      (join) => join.onTrue(),
    )
    .leftJoin('runs', 'runs.id', 'f.trajectory_id')
    .select(['f.id', 'f.routine_id', 'f.due_at', 'f.first_due_at', 'f.count', 'f.source'])
    .select(['f.outcome', 'f.reason', 'f.detail', 'f.trajectory_id', 'f.blocked_by', 'f.event_id'])
    .select(['runs.status as run_status', 'runs.error as run_error'])
    .where('routines.collection_id', '=', collectionId)
    .where('routines.id', 'in', routine_ids)
    .orderBy('f.due_at', 'desc')
    .orderBy('f.id', 'desc')
    .execute();
  return rows.map((row) => ({
    ...row,
    due_at: iso(row.due_at),
    first_due_at: iso(row.first_due_at ?? row.due_at),
  }));
}
