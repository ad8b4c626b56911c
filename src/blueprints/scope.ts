import type { AgentDeps } from '../agents/tool.js';
import type { Caller } from '../collections/caller.js';
import { readEnvironment, type Environment } from '../collections/environment.js';
import type { Collection } from '../collections/tables.js';
import type { Tx } from '../platform/database.js';

/** Whose collection is read or changed. */
export interface Target {
  collection: Collection;
  caller: Caller;
  /** What hooks' URLs begin with. */
  publicUrl: string;
}

export interface Scope extends Target {
  /** Bound to `tx`, so that the services behind the API's routes all commit together. */
  deps: AgentDeps;
  tx: Tx;
  environment: Environment;
}

export async function scopeOf(outer: AgentDeps, tx: Tx, target: Target): Promise<Scope> {
  const deps: AgentDeps = { ...outer, db: tx, transact: (work) => work(tx) };
  return { ...target, deps, tx, environment: await readEnvironment(deps, target.collection.id) };
}
