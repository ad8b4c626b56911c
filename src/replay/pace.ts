import type { Deps } from '../deps.js';
import { releaseNext } from '../fires/overlap.js';
import { addSecs } from '../platform/clock.js';
import type { Tx } from '../platform/database.js';
import { findRoutine } from '../routines/store.js';
import type { Routine } from '../routines/tables.js';
import type { Launch } from '../runs/create-run.js';
import { replaySettings } from './settings.js';

/**
 * Records a run for each item that `record` accepts. They go one at a time, unless the routine
 * lets runs overlap: then they start at a steady rate, since it may never be idle.
 * Each has a transaction of its own, so the routine's live fires never wait long for its lock.
 */
export async function queuePaced<Item, Queued>(
  deps: Deps,
  routineId: number,
  items: Item[],
  record: (tx: Tx, routine: Routine, item: Item, launch: Launch) => Promise<Queued | undefined>,
): Promise<Queued[]> {
  const { bulkRunsPerSec } = replaySettings(deps.config);
  const start = deps.clock.now();
  const runs: Queued[] = [];
  for (const item of items) {
    const run = await deps.transact(async (tx) => {
      const routine = await findRoutine(tx, routineId, { lock: true });
      if (!routine) return undefined;
      if (routine.overlap_policy === 'allow_all') {
        const notBefore = addSecs(start, runs.length / bulkRunsPerSec);
        return record(tx, routine, item, { by: 'sweep', notBefore });
      }
      const held = await record(tx, routine, item, { by: 'release' });
      await releaseNext(deps, tx, routineId);
      return held;
    });
    if (run) runs.push(run);
  }
  return runs;
}
