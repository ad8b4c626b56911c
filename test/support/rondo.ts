import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Client, Connection } from '@temporalio/client';
import pg from 'pg';
import { afterAll, beforeAll, inject } from 'vitest';
import { packagePath } from '../../src/platform/package-path.js';
import type { Role } from '../../src/server.js';
import { apiClient, newCollection, unique } from './rondo-client.js';
import { freePort, waitFor } from './wait.js';

export { apiClient, unique, workflowOf, type TestCollection } from './rondo-client.js';

type Env = Record<string, string | undefined>;

export type Installation = Awaited<ReturnType<typeof newInstallation>>;
export type TestRondo = Awaited<ReturnType<typeof bootRondo>>;

/**
 * A database, a task queue and a port of its own on the shared servers, with nothing running yet.
 * Pass DATABASE_URL or TEMPORAL_ADDRESS to use a server that the test will stop.
 */
export async function newInstallation(overrides: Env = {}) {
  const port = await freePort();
  const env = {
    PORT: String(port),
    DATABASE_URL: overrides.DATABASE_URL ?? (await createDatabase()),
    TEMPORAL_ADDRESS: inject('temporalAddress'),
    RONDO_TASK_QUEUE: unique('test'),
    RONDO_ADMIN_TOKEN: unique('admin-token'),
    RONDO_ENCRYPTION_KEY: unique('encryption-key'),
    RONDO_OUTBOUND_ALLOW: '127.0.0.1',
    RONDO_SHUTDOWN_GRACE_SECS: '0.2',
    RONDO_LOG_LEVEL: process.env.RONDO_LOG_LEVEL ?? 'error',
    ENABLE_ROUTINES: 'true',
    ...overrides,
  };
  const url = `http://127.0.0.1:${port}`;
  const admin = apiClient(url, env.RONDO_ADMIN_TOKEN);
  const temporal = new Client({ connection: Connection.lazy({ address: env.TEMPORAL_ADDRESS }) });
  const stops: (() => Promise<unknown>)[] = [];
  return {
    env,
    url,
    admin,
    /** An operator's own client. */
    temporal,
    collection: (environment?: Record<string, string>) => newCollection(admin, environment),
    sql: (text: string, values?: unknown[]) => query(env.DATABASE_URL, text, values),

    /** Starts Rondo in this process. */
    async start(role: Role = 'all', more: Env = {}) {
      const { startRondo } = await import('../../src/server.js');
      const rondo = await startRondo({ env: { ...env, ...more }, role });
      stops.push(rondo.stop);
      return rondo;
    },

    /** Starts `rondo serve` as a process that a test can kill. */
    async spawn(role: Role = 'all', more: Env = {}) {
      const child = spawnServe(role, { ...env, ...more });
      stops.push(child.kill);
      if (role !== 'worker') {
        const own = apiClient(`http://127.0.0.1:${more.PORT ?? port}`);
        await waitFor(() => own.request('GET', 'health'));
      }
      return child;
    },

    /** Stops all that was started, and removes Schedules, which would go on loading the server. */
    async close() {
      await Promise.all(stops.map((stop) => stop()));
      if (!overrides.TEMPORAL_ADDRESS) {
        const routines = await query(env.DATABASE_URL, 'select schedule_id from routines').catch(
          () => [],
        );
        await Promise.allSettled(
          routines.map((row) => temporal.schedule.getHandle(row.schedule_id).delete()),
        );
      }
      await temporal.connection.close();
    },
  };
}

/** An installation with API and worker running in this process. */
export async function bootRondo(env: Env = {}) {
  const installation = await newInstallation(env);
  const { deps } = await installation.start();
  return { ...installation, deps };
}

/** One Rondo for a whole test file. The object is filled in before the first test. */
export function useRondo(env: Env | (() => Env | Promise<Env>) = {}) {
  const rondo = {} as TestRondo;
  beforeAll(async () => {
    Object.assign(rondo, await bootRondo(typeof env === 'function' ? await env() : env));
  });
  afterAll(() => rondo.close?.());
  return rondo;
}

function spawnServe(role: Role, env: Env) {
  const args = [packagePath('dist/src/cli/main.js'), 'serve', '--role', role];
  const child = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'pipe'] });
  const exited = once(child, 'exit');
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data));
  const end = (signal: NodeJS.Signals) => async () => {
    child.kill(signal);
    await exited;
  };
  return { output: () => output, kill: end('SIGKILL'), stop: end('SIGTERM') };
}

async function createDatabase() {
  const url = new URL(inject('postgresUrl'));
  const name = unique('test').replace('-', '_');
  await query(url.href, `create database ${name}`);
  url.pathname = name;
  return url.href;
}

async function query(connectionString: string, text: string, values?: unknown[]): Promise<any[]> {
  const client = new pg.Client({ connectionString });
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}
