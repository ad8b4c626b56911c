import type { Deps } from './deps.js';
import { createApp } from './http/app.js';
import { listen } from './http/listen.js';
import { settlesWithin } from './platform/concurrency.js';
import { loadConfig } from './platform/config.js';
import { createLog, type Log } from './platform/log.js';
import { openPlatform, type OnStop } from './platform/platform.js';
import type { Env } from './platform/settings.js';
import type { Role } from './wiring/feature.js';
import { features, wire } from './wiring/features.js';
import { startWorkers } from './worker.js';

export type { Role };

export interface Rondo {
  /** Null for a worker, which listens on no port. */
  url: string | null;
  deps: Deps;
  /** Resolves with the error if the worker gives up. Never, for a process that stays well. */
  failed: Promise<unknown>;
  stop(): Promise<void>;
}

/** No part may hold up a stop for longer, as one could while its server is down. */
const PART_STOP_MS = 60_000;

export async function startRondo(options: { env: Env; role?: Role; log?: Log }): Promise<Rondo> {
  const { env, role = 'all' } = options;
  const config = loadConfig(env);
  for (const read of features.flatMap((feature) => feature.settings ?? [])) read(config);
  const log = options.log ?? createLog(config);

  const undos: Parameters<OnStop>[0][] = [];
  const onStop: OnStop = (undo) => undos.push(undo);
  let stopping: Promise<void> | undefined;
  const stop = (): Promise<void> =>
    (stopping ??= (async () => {
      for (const undo of undos.reverse()) await settlesWithin(undo(), PART_STOP_MS);
    })());

  try {
    const deps = wire(await openPlatform(config, { log, hasWorker: role !== 'api', onStop }));
    return { ...(await startParts(deps, role, onStop)), deps, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function startParts(
  deps: Deps,
  role: Role,
  onStop: OnStop,
): Promise<Pick<Rondo, 'url' | 'failed'>> {
  let failed = new Promise<unknown>(() => undefined);
  for (const feature of features) if (feature.start) onStop(await feature.start(deps, role));

  if (role !== 'api') {
    const activities = features.flatMap((feature) =>
      Object.entries(feature.activities?.(deps) ?? {}),
    );
    const workers = await startWorkers(deps, Object.fromEntries(activities));
    onStop(() => workers.stop());
    failed = workers.failed;
  }

  deps.sweeper.start(features.flatMap((feature) => feature.sweeps?.(deps) ?? []));
  onStop(() => deps.sweeper.stop());
  if (role === 'worker') return { url: null, failed };

  if (!deps.config.routinesEnabled) {
    deps.log.warn('The routine routes answer 404 until ENABLE_ROUTINES=true is set.');
  }
  const app = createApp(deps, {
    routes: features.flatMap((feature) => feature.routes?.(deps) ?? []),
    middleware: features.flatMap((feature) => feature.middleware?.(deps) ?? []),
  });
  const listener = await listen(app, deps.config);
  onStop(() => listener.close());
  return { url: listener.url, failed };
}
