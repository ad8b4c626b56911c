import { sql } from 'kysely';
import { z } from 'zod';
import type { Caller } from '../collections/caller.js';
import { collectionFor, findCollection } from '../collections/collections.js';
import type { Db } from '../platform/database.js';
import { notFound } from '../platform/errors.js';
import { pageLimit } from '../platform/validation.js';
import { STATUSES, type Recommendation } from './tables.js';

export type Summary = Omit<Recommendation, 'files' | 'seq' | 'key' | 'lineage'>;

const SUMMARY_COLUMNS = [
  ...(['id', 'collection_name', 'task_name', 'trajectory_id', 'source', 'status'] as const),
  ...(['title', 'body', 'repository_owner', 'repository_name', 'branch', 'base_branch'] as const),
  ...(['file_count', 'decisions', 'pr', 'error', 'created_at', 'updated_at'] as const),
];

export const listQuery = z.strictObject({
  status: z.enum(STATUSES).optional(),
  trajectory_id: z.string().optional(),
  before: z.string().optional().describe('The id of the last recommendation of the page before.'),
  limit: pageLimit(100),
});

/** Collection names match in any case. */
export const lowerCollectionName = sql<string>`lower(collection_name)`;

export async function getRecommendation(
  db: Db,
  id: string,
  { lock = false } = {},
): Promise<Recommendation> {
  const found = await db
    .selectFrom('recommendations')
    .selectAll()
    .where('id', '=', id)
    .$if(lock, (query) => query.forNoKeyUpdate())
    .executeTakeFirst();
  if (!found) throw notFound('recommendation', id);
  return found;
}

/** The recommendation that a path names. The admin also reaches those of unknown collections. */
export async function getRecommendationAt(
  db: Db,
  caller: Caller,
  { collection_name: name, id }: { collection_name: string; id: string },
): Promise<Recommendation> {
  if (caller.collection) await collectionFor(db, caller, name);
  const found = await getRecommendation(db, id);
  if (found.collection_name.toLowerCase() === name.toLowerCase()) return found;
  throw notFound('recommendation', id);
}

/** Newest first. With no name, all that the caller may see. */
export async function listRecommendations(
  db: Db,
  caller: Caller,
  name: string | undefined,
  { status, trajectory_id, before, limit }: z.infer<typeof listQuery>,
): Promise<Summary[]> {
  let visible = db.selectFrom('recommendations');
  const scope = name ?? caller.collection?.name;
  if (scope !== undefined) {
    if (caller.collection) await collectionFor(db, caller, scope);
    visible = visible.where(lowerCollectionName, '=', sql<string>`lower(${scope})`);
    const known = caller.collection ?? (await findCollection(db, scope));
    if (!known && !(await visible.select('id').limit(1).executeTakeFirst())) {
      throw notFound('collection', scope);
    }
  }

  let query = visible.select(SUMMARY_COLUMNS);
  if (status) query = query.where('status', '=', status);
  if (trajectory_id) query = query.where('trajectory_id', '=', trajectory_id);
  if (before) {
    const last = await visible.select('seq').where('id', '=', before).executeTakeFirst();
    if (!last) throw notFound('recommendation', before);
    query = query.where('seq', '<', last.seq);
  }
  return query.orderBy('seq', 'desc').limit(limit).execute();
}
