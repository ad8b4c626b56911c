import { readEnvironment } from '../collections/environment.js';
import type { Platform } from '../platform/platform.js';
import type { Hook } from './tables.js';

/** `NAME`, for a secret that is written `${NAME}`. */
export function variableOf(secret: string): string | undefined {
  return /^\$\{([A-Za-z_][\w-]*)\}$/.exec(secret)?.[1];
}

/** Undefined for a `${NAME}` that the collection's environment lacks or leaves empty. */
export async function resolveSecret(
  platform: Pick<Platform, 'db' | 'vault'>,
  collectionId: number,
  secret: string,
): Promise<string | undefined> {
  const name = variableOf(secret);
  if (name === undefined) return secret;
  const environment = await readEnvironment(platform, collectionId);
  return (Object.hasOwn(environment, name) && environment[name]) || undefined;
}

/** What a sender may sign with now: the secret, and for a while after a rotation the one before. */
export async function acceptedSecrets(
  platform: Pick<Platform, 'db' | 'vault' | 'clock'>,
  hook: Hook,
): Promise<string[]> {
  const inGrace = hook.previous_secret_until && hook.previous_secret_until > platform.clock.now();
  const secrets: string[] = [];
  for (const sealed of [hook.secret, inGrace && hook.previous_secret]) {
    const secret =
      sealed && (await resolveSecret(platform, hook.collection_id, platform.vault.open(sealed)));
    if (secret) secrets.push(secret);
  }
  return secrets;
}
