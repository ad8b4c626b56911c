import { readEnvironment, type Environment } from '../collections/environment.js';
import { isJsonObject } from '../platform/json.js';
import type { Platform } from '../platform/platform.js';
import { MASK } from '../platform/vault.js';
import { headerSafe } from '../templates/escapes.js';
import { pathsIn } from '../templates/template.js';
import type { Run } from './tables.js';

/** Replaces secrets in a string, or in the strings and keys of a JSON value. */
export type Redact = <T>(value: T) => T;

export interface RunSecrets {
  values: Environment;
  redact: Redact;
}

/** Masking a shorter value, such as a region's name, would garble text that merely holds it. */
const MIN_NAMED_LENGTH = 4;
const MIN_UNNAMED_LENGTH = 8;
const MIN_URL_TAIL_LENGTH = 20;
const NOT_SECRET = /_(BASE_URL|MODEL)$/;

export async function secretsOf(
  platform: Pick<Platform, 'db' | 'vault'>,
  run: Pick<Run, 'collection_id' | 'secret_params' | 'definition'>,
): Promise<RunSecrets> {
  const own = platform.vault.openRecord(run.secret_params);
  const environment = await readEnvironment(platform, run.collection_id);
  const named = new Set([...Object.keys(own), ...secretNamesIn(run.definition.step_configs)]);
  const hidden = [...Object.entries(environment), ...Object.entries(own)].flatMap(
    ([name, stored]) => {
      // Space that was pasted in with a secret is dropped on the way, so an echo lacks it.
      const value = stored.trim();
      const whole = [stored, value];
      if (named.has(name))
        return value.length >= MIN_NAMED_LENGTH ? [...whole, ...tailOf(value)] : [];
      return value.length >= MIN_UNNAMED_LENGTH && !NOT_SECRET.test(name) ? whole : [];
    },
  );
  return { values: { ...environment, ...own }, redact: redactor(hidden) };
}

/** A server never sees a webhook's whole URL, so it echoes the part that is the credential. */
function tailOf(secret: string): string[] {
  if (!/^https?:\/\//i.test(secret) || !URL.canParse(secret)) return [];
  const { pathname, search } = new URL(secret);
  return [pathname + search, pathname].filter((tail) => tail.length >= MIN_URL_TAIL_LENGTH);
}

function secretNamesIn(configs: Run['definition']['step_configs']): string[] {
  const inTemplates = pathsIn(configs).flatMap(({ root, segments: [name] }) =>
    root === 'secrets' && typeof name === 'string' ? [name] : [],
  );
  const inPaths = [...JSON.stringify(configs).matchAll(/"secrets\.([\w-]+)"/g)];
  return [...inTemplates, ...inPaths.map(([, name = '']) => name)];
}

/** Also finds a secret in the spellings in which a server is likely to echo it. */
export function redactor(secrets: string[]): Redact {
  const spellings = [...new Set(secrets.flatMap(spellingsOf))].sort((a, b) => b.length - a.length);
  const inText = (text: string): string =>
    spellings.reduce((result, secret) => result.replaceAll(secret, MASK), text);
  const inValue = (value: unknown): unknown => {
    if (typeof value === 'string') return inText(value);
    if (typeof value === 'number') return spellings.includes(String(value)) ? MASK : value;
    if (Array.isArray(value)) return value.map(inValue);
    if (!isJsonObject(value)) return value;
    return Object.fromEntries(
      Object.entries(value).map(([key, one]) => [inText(key), inValue(one)]),
    );
  };
  return <T>(value: T) => (spellings.length === 0 ? value : (inValue(value) as T));
}

function spellingsOf(secret: string): string[] {
  const bytes = Buffer.from(secret);
  const encoded = encodeURIComponent(bytes.toString());
  return [
    secret,
    JSON.stringify(secret).slice(1, -1),
    encoded,
    headerSafe(secret),
    encoded.replaceAll('%2F', '/'),
    new URLSearchParams({ _: secret }).toString().slice('_='.length),
    bytes.toString('base64').replace(/=+$/, ''),
    bytes.toString('base64url'),
  ];
}
