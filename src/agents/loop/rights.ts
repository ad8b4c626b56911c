import { findKey } from '../../collections/keys.js';
import type { Db } from '../../platform/database.js';
import type { Run } from '../../runs/tables.js';
import { matchesAny } from '../tool-names.js';

export type MayUse = (tool: { name: string; writes: boolean }) => boolean;

/** What the run's key may use at this moment. A revoked key may use nothing. */
export async function rightsOf(db: Db, run: Run): Promise<MayUse> {
  if (run.key_id === null) return () => true;
  const key = await findKey(db, run.collection_id, run.key_id);
  if (!key || key.revoked_at) return () => false;
  return ({ name, writes }) => !(writes && key.read_only) && matchesAny(key.tools ?? ['*'], name);
}

/** An empty `allowed_tools` allows all. */
export function guardrailAllows({ guardrails }: Run, tool: string): boolean {
  const allowed = guardrails?.allowed_tools ?? [];
  return allowed.length === 0 || matchesAny(allowed, tool);
}
