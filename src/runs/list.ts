import { sql } from 'kysely';
import { z } from 'zod';
import type { Db } from '../platform/database.js';
import { invalid } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import { pageLimit, queryInteger, timestamp } from '../platform/validation.js';
import { runStats } from './counts.js';
import { trajectoriesOf, type View } from './read-trajectories.js';
import { runSettings } from './settings.js';
import { RUN_STATUSES, type Run } from './tables.js';
import { SHOWN_COLUMNS, trajectorySchema, type Trajectory } from './trajectory.js';

export const runFilterSchema = z.strictObject({
  status: z.enum(RUN_STATUSES).optional(),
  limit: pageLimit(50),
  before: z.string().optional().describe('A trajectory id, or a time: only runs older than it.'),
  view: z.enum(['full', 'summary']).default('full'),
});

export const runPageQuery = runFilterSchema.extend({ page: queryInteger(1, 1_000_000).default(1) });

export const runPageSchema = z.object({
  trajectories: z.array(trajectorySchema),
  total: z.int(),
  page: z.int(),
  limit: z.int(),
  has_more: z.boolean(),
});

interface Scope {
  collectionId: number;
  taskName?: string | undefined;
  routineId?: number;
  parentId?: string | undefined;
}

/** A run in a list, and how much of the page it would take. */
type Listed = Pick<Run, 'id'> & { bytes: number };

/** Newest first. Runs are weighed before they are read, as a page can be more than a process holds. */
export async function listRuns(
  db: Db,
  scope: Scope,
  filter: z.output<typeof runFilterSchema> & { offset?: number },
): Promise<Listed[]> {
  let query = db.selectFrom('runs').select('id');
  // The narrowest scope alone, so that its index is the only one that fits.
  if (scope.routineId !== undefined) query = query.where('routine_id', '=', scope.routineId);
  else query = query.where('collection_id', '=', scope.collectionId);
  if (scope.taskName !== undefined) query = query.where('task_name', '=', scope.taskName);
  if (scope.parentId !== undefined) query = query.where('parent_id', '=', scope.parentId);
  if (filter.status) query = query.where('status', '=', sql.lit(filter.status));
  if (filter.before !== undefined) {
    const time = timestamp.safeParse(filter.before).data;
    query = time
      ? query.where('created_at', '<', time)
      : query.where('seq', '<', await seqOf(db, scope.collectionId, filter.before));
  }
  const page = query
    .orderBy('seq', 'desc')
    .offset(filter.offset ?? 0)
    .limit(filter.limit);
  const steps = sql`coalesce((select sum(octet_length(inputs::text) + octet_length(outputs::text))
    from run_steps where run_id = runs.id), 0) + coalesce(octet_length(trigger::text), 0)`;
  const own = sql`octet_length(init_params::text) + octet_length(definition::text)`;
  return db
    .selectFrom('runs')
    .select([
      'id',
      sql<number>`${own} + ${filter.view === 'full' ? steps : sql.lit(0)}`.as('bytes'),
    ])
    .where('id', '=', sql<string>`any(array${page})`)
    .orderBy('seq', 'desc')
    .execute();
}

async function seqOf(db: Db, collectionId: number, id: string): Promise<number> {
  const run = await db
    .selectFrom('runs')
    .select('seq')
    .where('id', '=', id)
    .where('collection_id', '=', collectionId)
    .executeTakeFirst();
  if (run) return run.seq;
  throw invalid('invalid_cursor', 'before must be the id of a trajectory or an ISO 8601 time.');
}

export async function presentPage(
  platform: Pick<Platform, 'db' | 'config'>,
  listed: Listed[],
  view: View,
): Promise<Trajectory[]> {
  const { maxPageBytes } = runSettings(platform.config);
  if (listed.length > 1 && listed.reduce((sum, run) => sum + run.bytes, 0) > maxPageBytes) {
    const message = `These runs hold more than ${maxPageBytes} bytes (RONDO_MAX_PAGE_BYTES); ask for view=summary or a lower limit.`;
    throw invalid('page_too_large', message);
  }
  const runs = await platform.db
    .selectFrom('runs')
    .select(SHOWN_COLUMNS)
    .select(sql<unknown>`${view === 'full' ? sql.ref('trigger') : sql.lit(null)}`.as('trigger'))
    .where('id', '=', sql<string>`any(${listed.map((run) => run.id)})`)
    .orderBy('seq', 'desc')
    .execute();
  return trajectoriesOf(platform, runs, view);
}

export async function pageOfRuns(
  platform: Pick<Platform, 'db' | 'config'>,
  scope: Omit<Scope, 'routineId'>,
  query: z.output<typeof runPageQuery>,
): Promise<z.infer<typeof runPageSchema>> {
  const { page, limit, status, view } = query;
  const [runs, total] = await Promise.all([
    listRuns(platform.db, scope, { ...query, offset: (page - 1) * limit, limit: limit + 1 }),
    countRuns(platform.db, scope, status),
  ]);
  const trajectories = await presentPage(platform, runs.slice(0, limit), view);
  return { trajectories, total, page, limit, has_more: runs.length > limit };
}

async function countRuns(db: Db, scope: Scope, status: Run['status'] | undefined): Promise<number> {
  if (scope.parentId === undefined) {
    const stats = await runStats(db, scope.collectionId, scope.taskName);
    return status ? stats.by_status[status] : stats.total;
  }
  let query = db
    .selectFrom('runs')
    .select(sql<number>`count(*)`.as('runs'))
    .where('parent_id', '=', scope.parentId)
    .where('collection_id', '=', scope.collectionId);
  if (scope.taskName !== undefined) query = query.where('task_name', '=', scope.taskName);
  if (status) query = query.where('status', '=', status);
  return (await query.executeTakeFirstOrThrow()).runs;
}
