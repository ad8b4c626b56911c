import { secretsEqual, sha256Hex } from '../platform/crypto.js';
import { RondoError } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import type { Collection } from './tables.js';

/** Who makes a request: a key, or the admin, who has neither key nor collection. */
export interface Caller {
  name: string;
  keyId: string | null;
  collection: Collection | null;
  readOnly: boolean;
  tools: string[] | null;
}

const ADMIN: Caller = {
  name: 'admin',
  keyId: null,
  collection: null,
  readOnly: false,
  tools: null,
};

export async function authenticate(
  { db, config }: Pick<Platform, 'db' | 'config'>,
  authorization: string | undefined,
): Promise<Caller> {
  const token = /^Bearer +(\S.*)$/i.exec(authorization ?? '')?.[1];
  if (!token) {
    const message = 'Send a token as "Authorization: Bearer <token>".';
    throw new RondoError('unauthenticated', 'missing_token', message);
  }
  if (secretsEqual(token, config.adminToken)) return ADMIN;
  const key = await db
    .selectFrom('api_keys as k')
    .innerJoin('collections as c', 'c.id', 'k.collection_id')
    .select(['k.id', 'k.name', 'k.read_only', 'k.tools', 'k.collection_id', 'c.name as collection'])
    .where('k.token_hash', '=', sha256Hex(token))
    .where('k.revoked_at', 'is', null)
    .executeTakeFirst();
  if (!key) throw new RondoError('unauthenticated', 'invalid_token', 'The token is not valid.');
  return {
    name: key.name,
    keyId: key.id,
    collection: { id: key.collection_id, name: key.collection },
    readOnly: key.read_only,
    tools: key.tools,
  };
}

/** For things found by an id alone. Answer 404 when this is false. */
export function mayReach(caller: Caller, collectionId: number | null): boolean {
  return caller.collection === null || caller.collection.id === collectionId;
}

export function assertAdmin(caller: Caller): void {
  if (caller.keyId === null) return;
  throw new RondoError('forbidden', 'admin_only', 'This needs the admin token.');
}

export function assertMayWrite(caller: Caller): void {
  if (!caller.readOnly) return;
  throw new RondoError('forbidden', 'read_only_key', `The key "${caller.name}" is read-only.`);
}
