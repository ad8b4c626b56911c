import { findAgentById, type Agent } from '../agents/store.js';
import { mayReach, type Caller } from '../collections/caller.js';
import type { Collection } from '../collections/tables.js';
import type { Db } from '../platform/database.js';
import { notFound } from '../platform/errors.js';

export const AGENT_PATH = '/v1/agent/{id}';

export interface AgentAddress {
  caller: Caller;
  params: { id: string };
}

/** The path names no collection, so another collection's agent is simply not there. */
export async function agentAt(db: Db, { caller, params }: AgentAddress): Promise<Agent> {
  const agent = await findAgentById(db, params.id);
  if (agent && mayReach(caller, agent.collection_id)) return agent;
  throw notFound('agent', params.id);
}

export function collectionOf(db: Db, agent: Agent): Promise<Collection> {
  return db
    .selectFrom('collections')
    .select(['id', 'name'])
    .where('id', '=', agent.collection_id)
    .executeTakeFirstOrThrow();
}
