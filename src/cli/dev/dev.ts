import { dataDir } from '../../embedded/folders.js';
import type { Rondo } from '../../server.js';
import { stopSignal, whenAborted } from '../stop-signal.js';
import { workerFailure } from '../worker-failure.js';
import { banner } from './banner.js';
import { createDemo } from './demo.js';
import { devEnv, type DevEnv } from './dev-env.js';
import { readDevFile, writeDevFile } from './dev-file.js';
import { lockDataDir } from './lock.js';
import { prepareServers, startServers, type Servers } from './servers.js';

type Start = (env: DevEnv) => Promise<Rondo>;

/** Loading takes about as long as starting Postgres and Temporal, so it goes on beside them. */
async function loadRondo(): Promise<Start> {
  const [{ startRondo }, { loadConfig }, { readableLog }] = await Promise.all([
    import('../../server.js'),
    import('../../platform/config.js'),
    import('./readable-log.js'),
  ]);
  return (env) => startRondo({ env, log: readableLog(loadConfig(env).logLevel, console.log) });
}

async function announce(env: DevEnv, url: string): Promise<void> {
  const api = { url, token: env.RONDO_ADMIN_TOKEN };
  // The file is written after the demo, so its absence marks a first start, also one begun before.
  if (!readDevFile(env)) await createDemo(api);
  writeDevFile(env, api);
  console.log(banner(api, dataDir(env), env.TEMPORAL_UI_URL));
}

async function runUntilStopped(
  start: Start,
  env: DevEnv,
  servers: Servers,
  signal: AbortSignal,
): Promise<void> {
  const ended = Promise.race([whenAborted(signal), servers.lost]).then((failure) => {
    if (failure) throw failure;
  });
  const rondo = await Promise.race([start(env), ended]);
  if (!rondo) return;
  await announce(env, rondo.url as string);
  // With a server gone an orderly stop could only wait for it. Runs resume at the next start.
  await Promise.race([ended, workerFailure(rondo)]);
  console.log('Stopping. Press Ctrl-C again to stop at once.');
  await rondo.stop();
}

/** Runs Rondo, Postgres and Temporal on one data folder until told to stop. */
export async function dev(given: NodeJS.ProcessEnv): Promise<never> {
  const signal = stopSignal();
  const dir = dataDir(given);
  await lockDataDir(dir);
  const env = devEnv(given, dir);
  await prepareServers(env, dir);

  console.log('Starting Rondo...');
  const onProgress = (message: string): void => console.log(`  ${message}`);
  const starting = startServers({ env, dir, signal, onProgress });
  try {
    const [servers, start] = await Promise.all([starting, loadRondo()]);
    await runUntilStopped(start, { ...env, ...servers.env }, servers, signal);
  } catch (error) {
    if (error !== signal.reason) throw error;
  } finally {
    await (await starting.catch(() => undefined))?.stop();
  }
  process.exit(0);
}
