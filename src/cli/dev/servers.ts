import { join } from 'node:path';
import { requireFreePort } from '../../embedded/ports.js';
import { startPostgres } from '../../embedded/postgres.js';
import { launchFailure, stopLeftover, type ServerProcess } from '../../embedded/server-process.js';
import { startTemporal } from '../../embedded/temporal.js';
import { invalid } from '../../platform/errors.js';
import { portSetting } from './dev-env.js';

export interface Servers {
  /** The settings that lead Rondo to them. */
  env: NodeJS.ProcessEnv;
  /** Settles, with the reason, when one of them ends. */
  lost: Promise<Error>;
  stop(): Promise<void>;
}

interface Embedded {
  name: string;
  server: ServerProcess;
  env: NodeJS.ProcessEnv;
}

interface Options {
  env: NodeJS.ProcessEnv;
  dir: string;
  signal: AbortSignal;
  onProgress: (message: string) => void;
}

async function postgres(options: Options): Promise<Embedded> {
  const server = await startPostgres({ ...options, dir: join(options.dir, 'postgres') });
  return { name: 'Postgres', server, env: { DATABASE_URL: server.url } };
}

async function temporal(options: Options): Promise<Embedded> {
  const { env } = options;
  const server = await startTemporal({
    ...options,
    dir: join(options.dir, 'temporal'),
    port: portSetting(env, 'RONDO_TEMPORAL_PORT'),
    uiPort: portSetting(env, 'RONDO_TEMPORAL_UI_PORT'),
    namespace: env.TEMPORAL_NAMESPACE,
  });
  const TEMPORAL_UI_URL = env.TEMPORAL_UI_URL ?? server.uiUrl;
  return { name: 'Temporal', server, env: { TEMPORAL_ADDRESS: server.address, TEMPORAL_UI_URL } };
}

/** Clears away what a killed start left, and fails on a taken port before any slow work begins. */
export async function prepareServers(env: NodeJS.ProcessEnv, dir: string): Promise<void> {
  await Promise.all(['postgres', 'temporal'].map((name) => stopLeftover(join(dir, name))));
  const port = portSetting(env, 'PORT', 0);
  await requireFreePort(port, 'PORT', env.HOST);
  if (env.TEMPORAL_ADDRESS) return;
  const ports = new Set([port]);
  for (const name of ['RONDO_TEMPORAL_PORT', 'RONDO_TEMPORAL_UI_PORT']) {
    const wanted = portSetting(env, name);
    if (ports.has(wanted)) throw invalid('invalid_setting', `${name} needs a port of its own.`);
    ports.add(wanted);
    await requireFreePort(wanted, name);
  }
}

/** Starts, side by side, those of Postgres and Temporal that the settings do not place elsewhere. */
export async function startServers(options: Options): Promise<Servers> {
  const results = await Promise.allSettled([
    ...(options.env.DATABASE_URL ? [] : [postgres(options)]),
    ...(options.env.TEMPORAL_ADDRESS ? [] : [temporal(options)]),
  ]);
  const running = results.flatMap((result) =>
    result.status === 'fulfilled' ? [result.value] : [],
  );
  const stop = async (): Promise<void> => {
    await Promise.all(running.map(({ server }) => server.stop()));
  };
  const failure = results.find((result) => result.status === 'rejected');
  if (failure) {
    await stop();
    throw failure.reason;
  }
  const lost = Promise.race(
    running.map(({ name, server }) =>
      server.exited.then(() => launchFailure(`${name} stopped unexpectedly`, server.logFile)),
    ),
  );
  return { env: Object.fromEntries(running.flatMap(({ env }) => Object.entries(env))), lost, stop };
}
