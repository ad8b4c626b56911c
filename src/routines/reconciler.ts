import type { ScheduleSummary } from '@temporalio/client';
import { forEachLimited } from '../platform/concurrency.js';
import { RondoError } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import type { Sweep } from '../platform/sweeper.js';
import { removeSchedule, scheduleIdFor, syncSchedule } from './schedule-sync.js';
import { isTimed } from './schedule.js';

const BATCH_SIZE = 50;
/** How many Schedules a pass compares in full. The list shows only whether one is paused. */
const INSPECTED_PER_PASS = 10;
const LIST_TIMEOUT_MS = 30_000;

/** One routine's trouble must not hold up the others; an outage ends the pass. */
async function syncEach(platform: Platform, ids: number[]): Promise<boolean> {
  let all = true;
  await forEachLimited(ids, 4, (id) =>
    syncSchedule(platform, id).catch((error: unknown) => {
      if (error instanceof RondoError) throw error;
      all = false;
      platform.log.warn({ err: error, routine_id: id }, 'A Schedule could not be written.');
    }),
  );
  return all;
}

/** Writes the changes that their requests could not, and specs that are due for renewal. */
export function syncSweep(platform: Platform): Sweep {
  return {
    name: 'sync-schedules',
    everyMs: 1000,
    async run() {
      const now = platform.clock.now();
      const due = await platform.db
        .selectFrom('routines')
        .select('id')
        .where('sync_at', '<=', now)
        .where((eb) =>
          eb.or([eb('sync_lease_until', 'is', null), eb('sync_lease_until', '<', now)]),
        )
        .orderBy('sync_at')
        .limit(BATCH_SIZE)
        .execute();
      return (
        (await syncEach(
          platform,
          due.map((row) => row.id),
        )) && due.length === BATCH_SIZE
      );
    },
  };
}

/** Repairs what a hand edit, a crash or a restore left different, and removes orphans. */
export function reconcileSweep(platform: Platform): Sweep {
  const { db, temporal, config } = platform;
  return {
    name: 'reconcile-schedules',
    everyMs: config.reconcileSecs * 1000,
    async run() {
      // Listed first: a row is older than its Schedule, so a listed one with no row is an orphan.
      const listed = await listSchedules(platform);
      const routines = await db
        .selectFrom('routines')
        .select(['id', 'schedule_id', 'cadence', 'status'])
        .orderBy('synced_at')
        .execute();
      const suspects = new Set<number>();
      let inspected = 0;
      for (const routine of routines) {
        const schedule = listed.get(routine.schedule_id);
        listed.delete(routine.schedule_id);
        const paused = isTimed(routine) ? routine.status !== 'running' : undefined;
        // The list lags, so a difference is only a reason to look closer.
        const inspect = isTimed(routine) && inspected++ < INSPECTED_PER_PASS;
        if (inspect || schedule?.state.paused !== paused) suspects.add(routine.id);
      }
      await forEachLimited([...listed.keys()], 4, (id) => removeSchedule(temporal, id));
      await syncEach(platform, [...suspects]);
    },
  };
}

function listSchedules({ temporal }: Platform): Promise<Map<string, ScheduleSummary>> {
  const prefix = scheduleIdFor(temporal, ['']);
  return temporal.call(async ({ schedule }) => {
    const listed = new Map<string, ScheduleSummary>();
    for await (const one of schedule.list()) {
      if (one.scheduleId.startsWith(prefix)) listed.set(one.scheduleId, one);
    }
    return listed;
  }, LIST_TIMEOUT_MS);
}
