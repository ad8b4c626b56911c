import type { Role } from '../server.js';
import { stopSignal, whenAborted } from './stop-signal.js';
import { workerFailure } from './worker-failure.js';

/** Runs Rondo on outside servers until it is told to stop, and then lets work in hand finish. */
export async function serve(env: NodeJS.ProcessEnv, role: Role): Promise<never> {
  const stopped = whenAborted(stopSignal());
  const { startRondo } = await import('../server.js');
  const rondo = await Promise.race([startRondo({ env, role }), stopped]);
  if (rondo) {
    rondo.deps.log.info({ role, url: rondo.url }, 'Rondo is ready.');
    await Promise.race([stopped, workerFailure(rondo)]).finally(() => rondo.stop());
  }
  process.exit(0);
}
