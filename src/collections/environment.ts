import { invalid } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import { MASK } from '../platform/vault.js';

export type Environment = Record<string, string>;

export async function readEnvironment(
  { db, vault }: Pick<Platform, 'db' | 'vault'>,
  collectionId: number,
): Promise<Environment> {
  const { environment } = await db
    .selectFrom('collections')
    .select('environment')
    .where('id', '=', collectionId)
    .executeTakeFirstOrThrow();
  return vault.openRecord(environment);
}

/** Merges `changes` in; null removes a variable. */
export function changeEnvironment(
  { transact, vault }: Pick<Platform, 'transact' | 'vault'>,
  collectionId: number,
  changes: Record<string, string | null>,
): Promise<Environment> {
  return transact(async (tx) => {
    const row = await tx
      .selectFrom('collections')
      .select('environment')
      .where('id', '=', collectionId)
      .forNoKeyUpdate()
      .executeTakeFirstOrThrow();
    const stored = vault.openRecord(row.environment);
    const environment = unmaskSecrets({ ...stored, ...changes }, stored);
    await tx
      .updateTable('collections')
      .set({ environment: vault.sealRecord(environment) })
      .where('id', '=', collectionId)
      .execute();
    return environment;
  });
}

/** Secrets as a client sent them, with each mask standing for the stored value and nulls left out. */
export function unmaskSecrets(
  given: Record<string, string | null>,
  stored: Environment,
): Environment {
  return Object.fromEntries(
    Object.entries(given).flatMap(([name, value]) => {
      if (value === null) return [];
      const kept = Object.hasOwn(stored, name) ? stored[name] : undefined;
      return [[name, unmaskSecret(name, value, kept)]];
    }),
  );
}

export function unmaskSecret(name: string, given: string, stored: string | undefined): string {
  if (given !== MASK) return given;
  if (stored !== undefined) return stored;
  throw invalid('masked_secret', `${name} is masked, but has no stored value; send the secret.`);
}
