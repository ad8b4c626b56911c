import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import pg from 'pg';
import { freePort, startPostgres, startTemporal } from '../src/embedded/index.js';
import { packagePath } from '../src/platform/package-path.js';
import { apiClient, newCollection } from '../test/support/rondo-client.js';
import { tempDir } from '../test/support/temp-dir.js';
import { waitFor } from '../test/support/wait.js';

export const CLI = packagePath('dist/src/cli/main.js');

export const TWO_STEPS = {
  greet: { activity: 'text_template', template: 'Hello, {{ init_params.name }}!' },
  sign: { activity: 'text_template', template: '{{ greet.outputs.text }} Yours, Rondo' },
};

export type Stack = Awaited<ReturnType<typeof startStack>>;

/** A fresh Postgres and Temporal on loopback, as `rondo dev` runs them, and ways to add processes. */
export async function startStack() {
  const dir = tempDir();
  const [postgres, server] = await Promise.all([
    startPostgres({ dir: join(dir.path, 'postgres'), settings: { max_connections: 200 } }),
    startTemporal({ dir: join(dir.path, 'temporal') }),
  ]);
  // `pool.end()` returns before its sockets have closed, so stopping Postgres may still reach them.
  const pool = new pg.Pool({ connectionString: postgres.url, max: 2 }).on('error', () => {});
  const temporal = new Client({ connection: Connection.lazy({ address: server.address }) });
  const env = {
    DATABASE_URL: postgres.url,
    TEMPORAL_ADDRESS: server.address,
    RONDO_ADMIN_TOKEN: 'the-token-of-the-benchmark',
    RONDO_ENCRYPTION_KEY: 'the-key-of-the-benchmark',
    RONDO_OUTBOUND_ALLOW: '127.0.0.1',
    RONDO_LOG_LEVEL: 'error',
    ENABLE_ROUTINES: 'true',
  };
  const kills: (() => Promise<unknown>)[] = [];

  async function node(args: string[], more: object = {}) {
    const port = await freePort();
    const child = spawn(process.execPath, args, {
      env: { ...env, ...more, PORT: String(port) },
      stdio: ['ignore', 2, 2],
    });
    const exited = once(child, 'exit');
    const kill = () => (child.kill('SIGKILL'), exited);
    kills.push(kill);
    return { url: `http://127.0.0.1:${port}`, pid: child.pid!, kill };
  }

  return {
    env,
    temporal,
    pids: { postgres: postgres.pid, temporal: server.pid },
    sql: async (text: string, values?: unknown[]) => (await pool.query(text, values)).rows,

    /** `rondo serve`. BENCH_NODE_FLAGS, such as --inspect=127.0.0.1:9229, go to its Node. */
    async rondo(role = 'all') {
      const flags = process.env.BENCH_NODE_FLAGS?.split(' ') ?? [];
      const child = await node([...flags, CLI, 'serve', '--role', role]);
      const admin = apiClient(child.url, env.RONDO_ADMIN_TOKEN);
      if (role !== 'worker') await waitFor(() => admin.get('health'));
      return {
        ...child,
        admin,
        collection: (variables?: Record<string, string>) => newCollection(admin, variables),
      };
    },

    async baselines() {
      await pool.query('create database baselines');
      const DATABASE_URL = postgres.url.replace(/postgres$/, 'baselines');
      const server = packagePath('bench/baselines/server.ts');
      // DBOS uses pg in a way that pg has deprecated.
      const child = await node(['--no-deprecation', '--import', 'tsx', server], {
        DATABASE_URL,
      });
      const latenessMs = (): Promise<number[]> => apiClient(child.url).get('/lateness');
      await waitFor(latenessMs, { timeoutMs: 120_000 });
      return { ...child, latenessMs };
    },

    async stop() {
      await Promise.all(kills.map((kill) => kill()));
      await Promise.all([pool.end(), temporal.connection.close()]);
      await Promise.all([postgres.stop(), server.stop()]);
      dir.remove();
    },
  };
}

export async function withStack<T>(work: (stack: Stack) => Promise<T>) {
  const stack = await startStack();
  try {
    return await work(stack);
  } finally {
    await stack.stop();
  }
}

export function residentMb(pid: number) {
  return (Number(execFileSync('ps', ['-o', 'rss=', '-p', String(pid)])) * 1024) / 1e6;
}
