import type { Updateable } from 'kysely';
import pg from 'pg';
import { unmaskSecret } from '../collections/environment.js';
import { addSecs } from '../platform/clock.js';
import { randomHex } from '../platform/crypto.js';
import { isUniqueViolation, jsonOrNull, type Tx } from '../platform/database.js';
import { conflict, invalid } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import { PROVIDERS } from './providers/index.js';
import { barePath, type HookChanges, type NewHook, type Rotation } from './schema.js';
import { resolveSecret } from './secret.js';
import { HOOK_ID_PREFIX, type Hook, type HooksTable, type ProviderName } from './tables.js';

type Tools = Pick<Platform, 'clock' | 'vault'>;

export interface SavedHook {
  hook: Hook;
  /** Present when this change set it: the one time that it is shown. */
  secret?: string;
}

/** Makes a secret if none is given. */
export async function insertHook(
  tools: Tools,
  tx: Tx,
  { collectionId, routineId }: { collectionId: number; routineId?: number },
  input: NewHook,
): Promise<SavedHook> {
  const provider = input.provider ?? 'generic';
  const secret = unmaskSecret('secret', input.secret ?? newSecret(provider), undefined);
  await assertUsable(tools, tx, { collection_id: collectionId, provider }, secret);
  const now = tools.clock.now();
  const hook = await tx
    .insertInto('hooks')
    .values({
      ...{ description: '', enabled: true, index_context: false },
      ...columnsOf(input),
      id: HOOK_ID_PREFIX + randomHex(12),
      collection_id: collectionId,
      routine_id: routineId,
      name: input.name,
      provider,
      secret: tools.vault.seal(secret),
      created_at: now,
      updated_at: now,
    })
    .returningAll()
    .executeTakeFirstOrThrow()
    .catch(explained(input));
  return { hook, secret };
}

/** `stored` must be locked. A new secret replaces the old one at once, or after `graceSecs`. */
export async function changeHook(
  tools: Tools,
  tx: Tx,
  stored: Hook,
  changes: HookChanges,
  graceSecs = 0,
): Promise<SavedHook> {
  const { vault, clock } = tools;
  const old = vault.open(stored.secret);
  const secret = unmaskSecret('secret', changes.secret ?? old, old);
  const provider = changes.provider ?? stored.provider;
  if (secret !== old || provider !== stored.provider) {
    await assertUsable(tools, tx, { ...stored, provider }, secret);
  }
  const now = clock.now();
  const rotated = secret !== old && {
    secret: vault.seal(secret),
    previous_secret: graceSecs > 0 ? vault.seal(old) : null,
    previous_secret_until: graceSecs > 0 ? addSecs(now, graceSecs) : null,
  };
  const columns = columnsOf(changes);
  const sameLimit = [undefined, jsonOrNull(stored.rate_limit)].includes(columns.rate_limit);
  const hook = await tx
    .updateTable('hooks')
    .set({ ...columns, ...rotated, revision: stored.revision + 1, updated_at: now })
    .$if(!sameLimit, (update) => update.set({ refilled_at_secs: 0 }))
    .where('id', '=', stored.id)
    .returningAll()
    .executeTakeFirstOrThrow()
    .catch(explained(changes));
  return rotated ? { hook, secret } : { hook };
}

export function rotateSecret(
  tools: Tools,
  tx: Tx,
  stored: Hook,
  { secret = newSecret(stored.provider), grace_secs }: Rotation,
): Promise<SavedHook> {
  return changeHook(tools, tx, stored, { secret }, grace_secs);
}

/** Its history goes with it. The events that it accepted stay, and still fire. */
export async function removeHook(tx: Tx, hook: Hook): Promise<void> {
  await tx.deleteFrom('hooks').where('id', '=', hook.id).execute();
}

/** Only the fields that were given. */
function columnsOf(changes: HookChanges): Updateable<HooksTable> {
  const { secret, description, path, rate_limit: limit, ...plain } = changes;
  const rateLimit = limit && {
    per_minute: limit.per_minute,
    burst: limit.burst ?? limit.per_minute,
  };
  const columns = {
    ...plain,
    description: description === null ? '' : description,
    path: path && barePath(path),
    rate_limit: rateLimit && JSON.stringify(rateLimit),
  };
  return Object.fromEntries(Object.entries(columns).filter(([, value]) => value !== undefined));
}

function newSecret(provider: ProviderName): string {
  return PROVIDERS[provider].newSecret?.() ?? randomHex(32);
}

async function assertUsable(
  { vault }: Tools,
  tx: Tx,
  { collection_id, provider }: Pick<Hook, 'collection_id' | 'provider'>,
  secret: string,
): Promise<void> {
  const resolved = await resolveSecret({ db: tx, vault }, collection_id, secret);
  if (resolved === undefined) {
    const message = `The secret is ${secret}, which the collection's environment does not set.`;
    throw invalid('unknown_variable', message);
  }
  PROVIDERS[provider].assertSecret?.(resolved);
}

function explained({ name, path }: HookChanges): (error: unknown) => never {
  return (error) => {
    if (!isUniqueViolation(error)) throw error;
    throw error instanceof pg.DatabaseError && error.constraint === 'hooks_path'
      ? conflict('path_taken', `Another hook has the path "${path}".`)
      : conflict('hook_exists', `A hook named "${name}" already exists.`);
  };
}
