import { setTimeout as sleep } from 'node:timers/promises';
import type { Deps } from '../deps.js';
import { RondoError } from '../platform/errors.js';
import { followRun } from './follow.js';
import { getRun } from './store.js';
import type { EndedRun, Run } from './tables.js';

/** A run that this process's own worker ends sooner costs no long poll of Temporal. */
const LOCAL_WAIT_MS = 2000;
const RETRY_MS = 1000;

/** Calls `start`, then waits until the run has ended or `signal` aborts. */
export async function awaitRun(
  deps: Deps,
  run: Run,
  signal: AbortSignal,
  start: () => Promise<unknown> = () => Promise.resolve(),
): Promise<EndedRun> {
  if (run.ended_at) return run;
  const done = new AbortController();
  const stop = (): void => done.abort();
  let heard: (ended: EndedRun) => void = () => undefined;
  const endedHere = new Promise<EndedRun>((resolve) => (heard = resolve));
  deps.endedRuns.once(run.id, heard);
  signal.addEventListener('abort', stop);
  try {
    await start();
    return await Promise.race([endedHere, endedAnywhere(deps, run, done.signal)]);
  } catch (error) {
    if (!signal.aborted) throw error;
    throw new RondoError('unavailable', 'wait_ended', 'The client left; the run goes on.');
  } finally {
    signal.removeEventListener('abort', stop);
    deps.endedRuns.off(run.id, heard);
    stop();
  }
}

async function endedAnywhere(
  deps: Deps,
  { id, workflow_id }: Run,
  signal: AbortSignal,
): Promise<Run> {
  const { client } = deps.temporal;
  if (deps.temporal.eager) await sleep(LOCAL_WAIT_MS, undefined, { signal });
  for (;;) {
    // How the workflow closed is in the record; here only the moment matters.
    await client
      .withAbortSignal(signal, () => client.workflow.getHandle(workflow_id).result())
      .catch(() => undefined);
    signal.throwIfAborted();
    const run = await getRun(deps.db, id);
    if (run.ended_at) return run;
    if (run.launch === 'sent') await followRun(deps, run).catch(() => undefined);
    await sleep(RETRY_MS, undefined, { signal });
  }
}
