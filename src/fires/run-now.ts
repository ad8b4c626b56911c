import type { Caller } from '../collections/caller.js';
import type { Deps } from '../deps.js';
import { conflict } from '../platform/errors.js';
import { getRoutineAt, type RoutineAddress } from '../routines/store.js';
import type { Idempotency } from '../runs/create-run.js';
import { launchAndReply, type RunReply } from '../runs/start-run.js';
import { admitFire } from './admit.js';

export async function runNow(
  deps: Deps,
  address: RoutineAddress & { caller: Caller },
  idempotency: Idempotency | undefined,
): Promise<RunReply> {
  const admission = await deps.transact(async (tx) =>
    admitFire(deps, tx, await getRoutineAt(tx, address, { lock: true }), {
      source: 'run_now',
      dueAt: deps.clock.now(),
      launch: { by: 'caller' },
      caller: address.caller,
      idempotency,
    }),
  );
  if (admission.outcome === 'skipped') throw conflict('routine_cannot_run', admission.detail);
  return launchAndReply(deps, admission);
}
