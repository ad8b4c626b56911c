import { z } from 'zod';
import type { Env } from './settings.js';
import { defineSettings, flag, integer, optionalText, seconds, setting, text } from './settings.js';

const MIN_SECRET_LENGTH = 16;
const tooShort = `must be at least ${MIN_SECRET_LENGTH} characters long`;
const secret = z.string().min(MIN_SECRET_LENGTH, tooShort);
const commaSeparated = z.string().transform((value) =>
  value
    .split(',')
    .map((part) => part.trim())
    .filter(Boolean),
);
const baseUrl = z
  .url({ protocol: /^https?$/, error: 'must be an http or https URL' })
  .transform((url) => url.replace(/\/+$/, ''));

export const platformSettings = defineSettings({
  host: text('HOST', '127.0.0.1'),
  port: integer('PORT', 8787, { min: 0, max: 65535 }),
  publicUrl: setting('RONDO_PUBLIC_URL', baseUrl.optional()),
  adminToken: setting('RONDO_ADMIN_TOKEN', secret),
  encryptionKeys: setting(
    'RONDO_ENCRYPTION_KEY',
    commaSeparated.pipe(z.array(secret).min(1, tooShort)),
  ),
  databaseUrl: setting(
    'DATABASE_URL',
    z.string().regex(/^postgres(ql)?:\/\//, 'must start with postgres://'),
  ),
  databasePoolSize: integer('RONDO_DATABASE_POOL_SIZE', 20, { min: 2 }),
  temporalAddress: setting('TEMPORAL_ADDRESS', z.string()),
  temporalNamespace: text('TEMPORAL_NAMESPACE', 'default'),
  temporalApiKey: optionalText('TEMPORAL_API_KEY'),
  temporalUiUrl: setting('TEMPORAL_UI_URL', baseUrl.optional()),
  taskQueue: setting(
    'RONDO_TASK_QUEUE',
    z
      .string()
      .regex(/^[\w-]{1,40}$/, 'must be 1 to 40 letters, digits, hyphens or underscores')
      .default('rondo'),
  ),
  connectTimeoutSecs: seconds('RONDO_CONNECT_TIMEOUT_SECS', 60),
  reconcileSecs: seconds('RONDO_RECONCILE_SECS', 30),
  outboundAllow: setting('RONDO_OUTBOUND_ALLOW', commaSeparated.default([])),
  routinesEnabled: flag('ENABLE_ROUTINES', false),
  logLevel: setting(
    'RONDO_LOG_LEVEL',
    z
      .enum(['debug', 'info', 'warn', 'error', 'silent'], {
        error: 'must be debug, info, warn, error or silent',
      })
      .default('info'),
  ),
});

/** The settings that everything needs, and the environment from which features read their own. */
export type Config = ReturnType<typeof platformSettings> & { env: Env };

export function loadConfig(env: Env): Config {
  return { ...platformSettings({ env }), env };
}
