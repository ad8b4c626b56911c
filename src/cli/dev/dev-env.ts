import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { invalid } from '../../platform/errors.js';
import { readPrivateJson, writePrivateJson } from './dev-file.js';

interface Secrets {
  RONDO_ADMIN_TOKEN: string;
  RONDO_ENCRYPTION_KEY: string;
}

export type DevEnv = NodeJS.ProcessEnv & Secrets;

const DEFAULTS = {
  HOST: '127.0.0.1',
  PORT: '8787',
  RONDO_TEMPORAL_PORT: '7233',
  RONDO_TEMPORAL_UI_PORT: '8233',
  ENABLE_ROUTINES: 'true',
  RONDO_LOG_LEVEL: 'warn',
};

function keptSecrets(dir: string): Secrets {
  const file = join(dir, 'secrets.json');
  const kept = readPrivateJson<Secrets>(file);
  if (kept) return kept;
  const made = {
    RONDO_ADMIN_TOKEN: `rondo_${randomBytes(24).toString('hex')}`,
    RONDO_ENCRYPTION_KEY: randomBytes(32).toString('hex'),
  };
  writePrivateJson(file, made);
  return made;
}

/** The user's settings, over those that make Rondo ready to try on one machine. */
export function devEnv(env: NodeJS.ProcessEnv, dir: string): DevEnv {
  const given = Object.fromEntries(Object.entries(env).filter(([, value]) => value));
  // Here alone an empty value is a choice: it allows nothing.
  const RONDO_OUTBOUND_ALLOW = env.RONDO_OUTBOUND_ALLOW ?? '127.0.0.0/8,::1/128';
  return { ...DEFAULTS, ...keptSecrets(dir), ...given, RONDO_OUTBOUND_ALLOW };
}

export function portSetting(env: NodeJS.ProcessEnv, name: string, least = 1): number {
  const port = /^\d+$/.test(env[name] ?? '') ? Number(env[name]) : NaN;
  if (port >= least && port <= 65_535) return port;
  throw invalid('invalid_setting', `${name} must be a port from 1 to 65535, not "${env[name]}".`);
}
