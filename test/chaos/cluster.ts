import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, Connection } from '@temporalio/client';
import pg from 'pg';
import { freePort, startPostgres, startTemporal } from '../../src/embedded/index.js';
import type { ServerProcess } from '../../src/embedded/server-process.js';
import { rondoCommand } from '../support/command.js';
import { tempDir } from '../support/temp-dir.js';

export const PARTS = ['worker', 'api', 'temporal', 'postgres'] as const;
export type Part = (typeof PARTS)[number];
export type Cluster = Awaited<ReturnType<typeof startCluster>>;

interface Running {
  output(): string;
  kill(): Promise<unknown>;
}

/** Postgres, Temporal, an API and a worker, each of which can be killed and comes back as it was. */
export async function startCluster(settings: Record<string, string>) {
  const dir = tempDir();
  const [apiPort, postgresPort, temporalPort] = await Promise.all([1, 2, 3].map(freePort));
  const postgres = () => startPostgres({ dir: join(dir.path, 'postgres'), port: postgresPort });
  const temporal = () => startTemporal({ dir: join(dir.path, 'temporal'), port: temporalPort });
  const [database, server] = await Promise.all([postgres(), temporal()]);
  const env = {
    ...settings,
    PORT: String(apiPort),
    DATABASE_URL: database.url,
    TEMPORAL_ADDRESS: server.address,
  };
  const pastLogs = { worker: '', api: '', temporal: '', postgres: '' };
  const crashes: string[] = [];

  /** Like any supervisor it starts again a process that fails to start, as one may in an outage. */
  async function serve(role: 'api' | 'worker', attemptsLeft = 5): Promise<Running> {
    const child = rondoCommand(['serve', '--role', role], env);
    const kill = () => child.signal('SIGKILL');
    process.once('exit', kill);
    void child.exited.then(() => process.off('exit', kill));
    try {
      await child.printed('Rondo is ready.');
    } catch (error) {
      await kill();
      pastLogs[role] += child.output();
      if (attemptsLeft === 1) throw error;
      return serve(role, attemptsLeft - 1);
    }
    void child.exited.then((code) => {
      if (code !== null) crashes.push(`The ${role} ended by itself: ${child.output().slice(-500)}`);
    });
    return { output: child.output, kill };
  }

  const start = {
    worker: () => serve('worker'),
    api: () => serve('api'),
    temporal: async () => killable(await temporal()),
    postgres: async () => killable(await postgres()),
  };
  const [worker, api] = await Promise.all([start.worker(), start.api()]);
  const running = { worker, api, temporal: killable(server), postgres: killable(database) };
  const pool = new pg.Pool({ connectionString: database.url, max: 2 }).on('error', () => {});
  const connection = Connection.lazy({ address: server.address });

  return {
    url: `http://127.0.0.1:${apiPort}`,
    temporalAddress: server.address,
    temporal: new Client({ connection }),
    sql: async (text: string, values?: unknown[]) => (await pool.query(text, values)).rows,
    /** Processes that ended although nobody killed them. */
    crashes,
    logOf: (part: Part) => pastLogs[part] + running[part].output(),

    /** kill -9, and a new start after `downMs`. */
    async bounce(part: Part, downMs: number) {
      await running[part].kill();
      pastLogs[part] += running[part].output();
      await sleep(downMs);
      running[part] = await start[part]();
    },

    async stop() {
      await Promise.all([pool.end(), connection.close()]);
      await Promise.all(PARTS.map((part) => running[part].kill()));
      dir.remove();
    },
  };
}

/** Kills the server's children too, or Postgres's sessions would get to finish their statements. */
function killable(server: ServerProcess): Running {
  let isOver = false;
  void server.exited.then(() => (isOver = true));
  return {
    output: () => readFileSync(server.logFile, 'utf8'),
    kill() {
      for (const pid of isOver ? [] : [server.pid, ...childrenOf(server.pid)]) {
        try {
          process.kill(pid, 'SIGKILL');
        } catch (error) {
          if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
        }
      }
      return server.exited;
    },
  };
}

function childrenOf(parent: number) {
  return execFileSync('ps', ['-A', '-o', 'pid=,ppid='], { encoding: 'utf8' })
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number))
    .filter(([, ppid]) => ppid === parent)
    .map(([pid]) => pid!);
}
