import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { RondoError } from './errors.js';

/** What a secret reads back as. Sent back in a change, it keeps the stored value. */
export const MASK = '********';

/** Encrypts secrets at rest. Keep the result in a column of type `sealed`, so rotation finds it. */
export interface Vault {
  /** How everything sealed under the current key begins. */
  prefix: string;
  seal(secret: string): string;
  open(sealed: string): string;
  /** An empty record is stored as null. */
  sealRecord(secrets: Record<string, string>): string | null;
  openRecord(sealed: string | null): Record<string, string>;
}

const IV_BYTES = 12;
const TAG_BYTES = 16;

/**
 * The format is `v1.<key id>.<base64url of IV, tag and AES-256-GCM ciphertext>`. The first
 * passphrase seals; all of them open.
 */
export function createVault(passphrases: string[]): Vault {
  const keys = passphrases.map(deriveKey);
  const [current] = keys;
  if (!current) throw new Error('A vault needs a key.');
  const prefix = `v1.${current.id}.`;

  const seal = (secret: string): string => {
    const iv = randomBytes(IV_BYTES);
    const cipher = createCipheriv('aes-256-gcm', current.key, iv);
    const data = Buffer.concat([cipher.update(secret, 'utf8'), cipher.final()]);
    return prefix + Buffer.concat([iv, cipher.getAuthTag(), data]).toString('base64url');
  };

  const open = (sealed: string): string => {
    const [, id, body = ''] = sealed.split('.');
    const key = keys.find((one) => one.id === id)?.key;
    if (!key) {
      const message =
        'RONDO_ENCRYPTION_KEY lacks the key under which stored secrets are encrypted.';
      throw new RondoError('unavailable', 'unknown_encryption_key', message);
    }
    const bytes = Buffer.from(body, 'base64url');
    const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, IV_BYTES));
    decipher.setAuthTag(bytes.subarray(IV_BYTES, IV_BYTES + TAG_BYTES));
    const data = bytes.subarray(IV_BYTES + TAG_BYTES);
    return Buffer.concat([decipher.update(data), decipher.final()]).toString('utf8');
  };

  return {
    prefix,
    seal,
    open,
    sealRecord: (secrets) => (Object.keys(secrets).length ? seal(JSON.stringify(secrets)) : null),
    openRecord: (sealed) => (sealed ? (JSON.parse(open(sealed)) as Record<string, string>) : {}),
  };
}

function deriveKey(passphrase: string): { id: string; key: Buffer } {
  const derive = (purpose: string, bytes: number): Buffer =>
    Buffer.from(hkdfSync('sha256', passphrase, 'rondo', purpose, bytes));
  return { id: derive('key id', 4).toString('hex'), key: derive('secrets', 32) };
}

export function maskValues(secrets: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.keys(secrets).map((name) => [name, MASK]));
}
