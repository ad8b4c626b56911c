import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { lchown, mkdir, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../platform/errors.js';
import type { FindOptions } from './executables.js';
import { isRoot } from './folders.js';
import { freePort, LOOPBACK } from './ports.js';
import { postgresBinDir } from './postgres-binaries.js';
import {
  launchServer,
  runToEnd,
  stopLeftover,
  type Launch,
  type ServerProcess,
} from './server-process.js';

/** Postgres refuses to run as root, so root runs it as `nobody`. */
const NOBODY = 65534;
const BUSY_RETRIES = 50;

export interface PostgresOptions extends FindOptions {
  /** Made if missing. One server at a time: one found running here is stopped as a leftover. */
  dir: string;
  /** A free one when left out. */
  port?: number;
  /** Server settings, such as `max_connections`. */
  settings?: Record<string, string | number>;
}

export interface EmbeddedPostgres extends ServerProcess {
  /** For the superuser and the database `postgres`. */
  url: string;
  dir: string;
  port: number;
}

/**
 * A child enters its working directory before it gives up root. Naming the cluster through that
 * directory lets it live under a folder that `nobody` cannot enter, such as root's home.
 */
function spawnIn(cluster: string): Launch['spawnOptions'] {
  const PGDATA = isRoot && process.platform === 'linux' ? '/proc/self/cwd' : cluster;
  const env = { PATH: process.env.PATH, LC_ALL: 'C', TZ: 'UTC', PGDATA };
  return { cwd: cluster, env, ...(isRoot && { uid: NOBODY, gid: NOBODY }) };
}

/** The cluster gets its name only when whole, so a start that was killed half-way begins again. */
async function createCluster(dir: string, binDir: string): Promise<void> {
  const partial = join(dir, 'data.partial');
  await rm(partial, { recursive: true, force: true });
  await mkdir(partial, { mode: 0o700 });
  await handOver(partial);
  const password = randomBytes(24).toString('hex');
  await writeFile(join(dir, 'password'), password, { mode: 0o600, flush: true });
  const spawnOptions = spawnIn(partial);
  await runToEnd({
    name: 'initdb',
    dir,
    command: [
      // Through a pipe, since `nobody` may not be able to reach a file of ours.
      ...['/bin/sh', '-c', 'echo "$PGPASSWORD" | "$@" --pwfile=/dev/stdin', 'initdb'],
      join(binDir, 'initdb'),
      ...['--username=postgres', '--auth=scram-sha-256', '--encoding=UTF8', '--locale=C'],
      ...['--locale-provider=builtin', '--builtin-locale=C.UTF-8'],
    ],
    spawnOptions: { ...spawnOptions, env: { ...spawnOptions?.env, PGPASSWORD: password } },
  });
  await rename(partial, join(dir, 'data'));
}

/** A cluster that root has copied, say from a backup, belongs to root. */
async function handOver(cluster: string): Promise<void> {
  if (!isRoot || (await stat(cluster)).uid !== 0) return;
  for (const entry of [...(await readdir(cluster, { recursive: true })), '.']) {
    await lchown(join(cluster, entry), NOBODY, NOBODY);
  }
}

function reportsReady(pidFile: string): boolean {
  try {
    return readFileSync(pidFile, 'utf8').split('\n')[7]?.trim() === 'ready';
  } catch {
    return false;
  }
}

async function launch(
  options: PostgresOptions,
  binDir: string,
  port: number,
): Promise<ServerProcess> {
  const { dir, signal } = options;
  const cluster = join(dir, 'data');
  const pidFile = join(cluster, 'postmaster.pid');
  const settings = { listen_addresses: LOOPBACK, unix_socket_directories: '', port };
  const flags = Object.entries({ ...settings, ...options.settings }).map(([k, v]) => `--${k}=${v}`);
  const command = [join(binDir, 'postgres'), ...flags];
  for (let attempt = 1; ; attempt++) {
    // After a kill the file's pid may be anybody's. Postgres's shared memory still keeps a second
    // server out, and holds this one back until the last session of the killed one has ended.
    await rm(pidFile, { force: true });
    try {
      return await launchServer(
        { name: 'Postgres', dir, command, spawnOptions: spawnIn(cluster), signal },
        () => reportsReady(pidFile),
      );
    } catch (error) {
      if (attempt === BUSY_RETRIES || !messageOf(error).includes('is still in use')) throw error;
      await sleep(200);
    }
  }
}

/** Starts Postgres on loopback, with its data in `dir`. It stops when this process ends. */
export async function startPostgres(options: PostgresOptions): Promise<EmbeddedPostgres> {
  const { dir } = options;
  await mkdir(dir, { recursive: true, mode: 0o700 });
  await stopLeftover(dir);
  const binDir = await postgresBinDir(options);
  if (!existsSync(join(dir, 'data'))) {
    options.onProgress?.('Creating the Postgres database');
    await createCluster(dir, binDir);
  }
  await handOver(join(dir, 'data'));
  const port = options.port ?? (await freePort());
  const password = await readFile(join(dir, 'password'), 'utf8');
  const url = `postgres://postgres:${password}@${LOOPBACK}:${port}/postgres`;
  return { ...(await launch(options, binDir, port)), url, dir, port };
}
