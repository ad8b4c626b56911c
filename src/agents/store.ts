import { sql, type SelectQueryBuilder } from 'kysely';
import type { Db, Tables } from '../platform/database.js';
import { notFound } from '../platform/errors.js';
import type { Definition } from './schema.js';

export interface Agent {
  id: string;
  name: string;
  collection_id: number;
  task_id: number;
  definition: Definition;
  created_at: Date;
  updated_at: Date;
}

function agents(db: Db): SelectQueryBuilder<Tables, 'agents' | 'tasks', Agent> {
  return db
    .selectFrom('agents')
    .innerJoin('tasks', 'tasks.id', 'task_id')
    .select(['agents.id', 'name', 'collection_id', 'task_id', 'definition'])
    .select(['created_at', 'updated_at']);
}

/** Names match in any case, as those of tasks do. */
export function findAgent(db: Db, collectionId: number, name: string): Promise<Agent | undefined> {
  return agents(db)
    .where('collection_id', '=', collectionId)
    .where(sql`lower(name)`, '=', name.toLowerCase())
    .executeTakeFirst();
}

export async function getAgent(db: Db, collectionId: number, name: string): Promise<Agent> {
  const agent = await findAgent(db, collectionId, name);
  if (!agent) throw notFound('agent', name);
  return agent;
}

/** Of any collection: check `collection_id` against the caller. */
export function findAgentById(db: Db, id: string): Promise<Agent | undefined> {
  return agents(db).where('agents.id', '=', id).executeTakeFirst();
}

export function listAgents(
  db: Db,
  collectionId: number,
  page?: { skip: number; limit: number },
): Promise<Agent[]> {
  const query = agents(db)
    .where('collection_id', '=', collectionId)
    .orderBy(sql`lower(name)`);
  return (page ? query.offset(page.skip).limit(page.limit) : query).execute();
}
