import { sql } from 'kysely';
import { hookTopic } from '../events/topics.js';
import type { Db } from '../platform/database.js';
import { notFound } from '../platform/errors.js';
import type { Routine } from '../routines/tables.js';
import { HOOK_ID_PREFIX, type Hook } from './tables.js';

/** By name, or else by id. */
export function findHook(
  db: Db,
  collectionId: number,
  name: string,
  { lock = false } = {},
): Promise<Hook | undefined> {
  const named = sql<boolean>`lower(name) = ${name.toLowerCase()}`;
  return db
    .selectFrom('hooks')
    .selectAll()
    .where('collection_id', '=', collectionId)
    .where((where) => where.or([named, where('id', '=', name)]))
    .orderBy(named, 'desc')
    .$if(lock, (query) => query.forNoKeyUpdate())
    .executeTakeFirst();
}

export async function getHook(...where: Parameters<typeof findHook>): Promise<Hook> {
  const hook = await findHook(...where);
  if (!hook) throw notFound('hook', where[2]);
  return hook;
}

/** The hook that a sender means by an id or a path, in whichever collection. */
export async function getHookAt(db: Db, address: string): Promise<Hook> {
  const hook = await db
    .selectFrom('hooks')
    .selectAll()
    .where(address.startsWith(HOOK_ID_PREFIX) ? 'id' : 'path', '=', address.toLowerCase())
    .executeTakeFirst();
  if (!hook) throw notFound('hook', address);
  return hook;
}

export function listHooks(
  db: Db,
  collectionId: number,
  { skip, limit }: { skip: number; limit: number },
): Promise<Hook[]> {
  return db
    .selectFrom('hooks')
    .selectAll()
    .where('collection_id', '=', collectionId)
    .orderBy(sql`lower(name)`)
    .offset(skip)
    .limit(limit)
    .execute();
}

/** Of some routines, the ids of those that listen to a hook which has been deleted. */
export async function routinesWithoutHook(
  db: Db,
  routines: Pick<Routine, 'id' | 'trigger'>[],
): Promise<Set<number>> {
  const ids = routines.filter(({ trigger }) => trigger?.type === 'webhook').map(({ id }) => id);
  if (ids.length === 0) return new Set();
  const { rows } = await sql<{ routine_id: number }>`
    select routine_id from subscriptions
    where routine_id = any(${ids}) and not exists (
      select from hooks
      where hooks.collection_id = subscriptions.collection_id
        and ${hookTopic('')} || lower(name) = topic)`.execute(db);
  return new Set(rows.map((row) => row.routine_id));
}

/** The routines whose trigger is the hook, as `task/routine`. */
export async function routinesOn(db: Db, hook: Hook): Promise<string[]> {
  const rows = await db
    .selectFrom('subscriptions')
    .innerJoin('routines', 'routines.id', 'subscriptions.routine_id')
    .innerJoin('tasks', 'tasks.id', 'routines.task_id')
    .select(['tasks.name as task', 'routines.name as routine'])
    .where('subscriptions.collection_id', '=', hook.collection_id)
    .where('topic', '=', hookTopic(hook.name))
    .orderBy('routines.id')
    .execute();
  return rows.map((row) => `${row.task}/${row.routine}`);
}
