import { expect, it } from 'vitest';
import { loadConfig } from '../../src/platform/config.js';
import { tlsFor } from '../../src/platform/temporal-connection.js';
import { createVault } from '../../src/platform/vault.js';
import { newInstallation } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

const [OLD, NEW] = ['the-old-encryption-key', 'the-new-encryption-key'];

it('refuses a sealed value that was changed', () => {
  const vault = createVault([OLD]);
  const sealed = vault.seal('a secret');
  expect(vault.open(sealed)).toBe('a secret');
  expect(vault.seal('a secret')).not.toBe(sealed);
  expect(() => vault.open(sealed.slice(0, -4) + 'AAAA')).toThrow('authenticate');
});

it('rotates the key, and refuses to start with the wrong one', async ({ onTestFinished }) => {
  const rondo = await newInstallation({ RONDO_ENCRYPTION_KEY: OLD });
  onTestFinished(rondo.close);
  const first = await rondo.start('api');
  const c = await rondo.collection({ TOKEN: 'kept-through-rotation' });
  await c.createTask('t', { say: { activity: 'text_echo', text: 'x' } });
  const routine = await c.createRoutine('t', {
    cadence: { type: 'manual' },
    secret_params: { OWN: 'also-kept' },
  });
  await first.stop();

  await expect(rondo.start('api', { RONDO_ENCRYPTION_KEY: NEW })).rejects.toThrow(
    'RONDO_ENCRYPTION_KEY lacks the key',
  );
  const both = await rondo.start('api', { RONDO_ENCRYPTION_KEY: `${NEW},${OLD}` });
  await waitFor(async () =>
    (await rondo.sql('select canary from key_check'))[0].canary.startsWith(both.deps.vault.prefix),
  );
  await both.stop();

  const { deps } = await rondo.start('api', { RONDO_ENCRYPTION_KEY: NEW });
  const [{ environment }] = await rondo.sql('select environment from collections');
  expect(deps.vault.openRecord(environment)).toEqual({ TOKEN: 'kept-through-rotation' });
  expect((await c.get(routine.path)).secret_params).toEqual({ OWN: '********' });
});

const required = {
  DATABASE_URL: 'postgres://x',
  TEMPORAL_ADDRESS: 'x:1',
  RONDO_ADMIN_TOKEN: OLD,
  RONDO_ENCRYPTION_KEY: NEW,
};

it.for([
  [{ DATABASE_URL: '' }, 'DATABASE_URL is not set.'],
  [{ PORT: 'eighty' }, 'PORT must be a whole number from 0 to 65535.'],
  [{ RONDO_ADMIN_TOKEN: 'short' }, 'RONDO_ADMIN_TOKEN must be at least 16 characters long.'],
  [{ ENABLE_ROUTINES: 'maybe' }, 'ENABLE_ROUTINES must be true or false.'],
] as const)('names a bad setting: %j', ([env, message]) => {
  expect(() => loadConfig({ ...required, ...env })).toThrow(message);
});

it("turns TLS on as Temporal's own tools do", () => {
  const tls = (env: object) => tlsFor(loadConfig({ ...required, ...env }));
  expect(tls({})).toBe(false);
  expect(tls({ TEMPORAL_API_KEY: 'k' })).toEqual({});
  expect(tls({ TEMPORAL_API_KEY: 'k', TEMPORAL_TLS: 'false' })).toBe(false);
  expect(tls({ TEMPORAL_TLS_CLIENT_CERT_DATA: 'c', TEMPORAL_TLS_CLIENT_KEY_DATA: 'k' })).toEqual({
    clientCertPair: { crt: Buffer.from('c'), key: Buffer.from('k') },
  });
  expect(() => tls({ TEMPORAL_TLS_CLIENT_CERT_DATA: 'c' })).toThrow('both a certificate and a key');
});
