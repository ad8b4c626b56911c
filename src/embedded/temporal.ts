import { existsSync, readFileSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { FindOptions } from './executables.js';
import { freePort, LOOPBACK, requireFreePort } from './ports.js';
import { launchServer, logFileIn, stopLeftover, type ServerProcess } from './server-process.js';
import { findTemporalBinary } from './temporal-binary.js';

export const DYNAMIC_CONFIG = {
  'system.enableActivityEagerExecution': true,
  // At their defaults these two make each round trip wait for the next poll of a queue.
  'history.transferProcessorMaxPollRPS': 1000,
  'history.timerProcessorMaxPollRPS': 1000,
  // The default lets only 30 Schedules fire in a second.
  'worker.schedulerNamespaceStartWorkflowRPS': 1000,
};

/** Keeps the Web UI from calling out. A CLI from before the UI had news refuses the flag. */
const NO_NEWS = '--ui-disable-news-fetch';

export interface TemporalOptions extends FindOptions {
  /** Made if missing. One server at a time: one found running here is stopped as a leftover. */
  dir: string;
  /** A free one when left out. */
  port?: number;
  /** There is no Web UI when left out. */
  uiPort?: number;
  /** Made beside `default`. */
  namespace?: string;
  dynamicConfig?: Record<string, unknown>;
}

export interface EmbeddedTemporal extends ServerProcess {
  /** `host:port`, as TEMPORAL_ADDRESS takes it. */
  address: string;
  uiUrl: string | undefined;
  dir: string;
  port: number;
}

function flags(options: TemporalOptions, database: string, port: number): string[] {
  const { uiPort, namespace } = options;
  return [
    ...[`--db-filename=${database}`, `--ip=${LOOPBACK}`, `--port=${port}`, '--log-level=error'],
    ...['--sqlite-pragma=journal_mode=WAL', '--sqlite-pragma=synchronous=NORMAL'],
    ...(uiPort === undefined ? ['--headless'] : [`--ui-port=${uiPort}`, NO_NEWS]),
    ...(namespace && namespace !== 'default' ? [`--namespace=${namespace}`] : []),
    ...Object.entries({ ...DYNAMIC_CONFIG, ...options.dynamicConfig }).map(
      ([key, value]) => `--dynamic-config-value=${key}=${JSON.stringify(value)}`,
    ),
  ];
}

/** Starts Temporal's dev server on loopback, with its data in `dir`. It stops when this process ends. */
export async function startTemporal(options: TemporalOptions): Promise<EmbeddedTemporal> {
  const { dir, uiPort, signal } = options;
  await mkdir(dir, { recursive: true, mode: 0o700 });
  await stopLeftover(dir);
  const port = options.port ?? (await freePort());
  await requireFreePort(port, 'RONDO_TEMPORAL_PORT');
  if (uiPort !== undefined) await requireFreePort(uiPort, 'RONDO_TEMPORAL_UI_PORT');
  const binary = await findTemporalBinary(options);

  // Temporal makes its tables only when the file is absent, so a file that a killed first start
  // left behind would be broken for good. The marker says that it is such a file.
  const database = join(dir, 'temporal.db');
  const unfinished = join(dir, 'first-start');
  if (existsSync(unfinished) || !existsSync(database)) {
    await writeFile(unfinished, '');
    for (const end of ['', '-wal', '-shm', '-journal']) await rm(database + end, { force: true });
  }
  // Rondo's own TEMPORAL_* settings describe a client, and its secrets are not the server's business.
  const spawnOptions = { env: { PATH: process.env.PATH, HOME: dir } };
  const launch = (command: string[]): Promise<ServerProcess> =>
    launchServer(
      { name: 'Temporal', dir, command, spawnOptions, signal },
      // The CLI prints its addresses once the server answers.
      ({ logFile }) => new RegExp(`Server: +\\S+:${port}\\b`).test(readFileSync(logFile, 'utf8')),
    );
  const command = [binary, 'server', 'start-dev', ...flags(options, database, port)];
  const server = await launch(command).catch((error: unknown) => {
    if (!readFileSync(logFileIn(dir), 'utf8').includes(`unknown flag: ${NO_NEWS}`)) throw error;
    return launch(command.filter((word) => word !== NO_NEWS));
  });
  await rm(unfinished, { force: true });
  const uiUrl = uiPort === undefined ? undefined : `http://${LOOPBACK}:${uiPort}`;
  return { ...server, address: `${LOOPBACK}:${port}`, uiUrl, dir, port };
}
