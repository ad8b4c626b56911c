import { findKey } from '../collections/keys.js';
import type { Db } from '../platform/database.js';
import { RondoError } from '../platform/errors.js';
import type { Run } from './tables.js';

/** A run has the rights of its key, so one with a read-only key changes nothing in its collection. */
export async function assertRunMayWrite(db: Db, run: Run): Promise<void> {
  if (run.key_id === null) return;
  const key = await findKey(db, run.collection_id, run.key_id);
  if (!key?.read_only) return;
  throw new RondoError('forbidden', 'read_only_key', `The key "${key.name}" is read-only.`);
}
