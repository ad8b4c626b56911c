import { messageOf } from '../platform/errors.js';
import type { Rondo } from '../server.js';

/** Rejects if the worker gives up, so that the process ends and its supervisor starts another. */
export async function workerFailure(rondo: Rondo): Promise<never> {
  const cause = await rondo.failed;
  throw new Error(`The worker stopped: ${messageOf(cause)}`, { cause });
}
