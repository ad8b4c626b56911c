import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { DYNAMIC_CONFIG } from '../../src/embedded/temporal.js';
import { loadConfig } from '../../src/platform/config.js';
import { packagePath } from '../../src/platform/package-path.js';

const DOT_ENV: Record<string, string> = {
  POSTGRES_PASSWORD: 'b'.repeat(32),
  RONDO_ADMIN_TOKEN: 'c'.repeat(64),
  RONDO_ENCRYPTION_KEY: 'd'.repeat(64),
};

const text = readFileSync(packagePath('docker-compose.temporal.yml'), 'utf8').replace(
  /\$\{(\w+):([?-])([^}]*)\}/g,
  (_, name, kind, fallback) => (kind === '-' ? fallback : DOT_ENV[name]),
);
const compose = parse(text, { merge: true });
const services = Object.values<any>(compose.services);

describe('the compose file', () => {
  it.each(['api', 'worker'])('gives the %s settings that Rondo accepts', (role) => {
    const { command, environment } = compose.services[role];
    const env = Object.fromEntries(Object.entries(environment).map(([k, v]) => [k, String(v)]));
    expect(command).toEqual(['serve', '--role', role]);
    expect(() => loadConfig(env)).not.toThrow();
    expect(env.ENABLE_ROUTINES).toBe('true');
    expect(new URL(env.DATABASE_URL!).password).toBe(DOT_ENV.POSTGRES_PASSWORD);
  });

  it('waits only on services that exist and can report the state waited for', () => {
    const waits = services.flatMap((service) => Object.entries<any>(service.depends_on ?? {}));
    expect(waits).not.toEqual([]);
    for (const [name, { condition }] of waits) {
      const awaited = compose.services[name];
      if (condition === 'service_healthy') expect(awaited.healthcheck, name).toBeDefined();
      else expect(awaited.restart, name).toBeUndefined();
    }
  });

  it('publishes the API and the Temporal UI alone, on loopback', () => {
    const published = services.flatMap((service) => service.ports ?? []);
    expect(published).toEqual(['127.0.0.1:8787:8787', '127.0.0.1:8233:8080']);
  });

  it('tunes Temporal as the embedded server is tuned', () => {
    const tuning = parse(compose.configs['temporal-dynamic'].content);
    for (const [key, value] of Object.entries(DYNAMIC_CONFIG)) {
      expect(tuning[key], key).toEqual([{ value }]);
    }
  });
});
