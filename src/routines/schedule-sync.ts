import {
  ScheduleAlreadyRunning,
  ScheduleNotFoundError,
  type ScheduleDescription,
} from '@temporalio/client';
import { addSecs } from '../platform/clock.js';
import { settlesWithin } from '../platform/concurrency.js';
import type { Platform } from '../platform/platform.js';
import type { Temporal } from '../platform/temporal.js';
import { isAsWanted, isTimed, printOf, wantedSchedule, type WantedSchedule } from './schedule.js';
import { findRoutine } from './store.js';
import type { Routine } from './tables.js';

type SyncDeps = Pick<Platform, 'db' | 'temporal' | 'clock'>;

/** Longer than one pass's calls to Temporal can take. */
const LEASE_SECS = 20;
const REQUEST_WAIT_MS = 4000;

/** The task queue comes first, so installations that share a namespace leave each other alone. */
export function scheduleIdFor({ taskQueue }: Temporal, parts: (string | number)[]): string {
  return [taskQueue, ...parts].join('.');
}

/** For a request: gives Temporal a moment, then leaves the rest to the reconciler. */
export async function syncSoon(deps: SyncDeps, routine: Routine): Promise<Routine> {
  await settlesWithin(syncSchedule(deps, routine.id), REQUEST_WAIT_MS);
  return (await findRoutine(deps.db, routine.id)) ?? routine;
}

/**
 * Makes a routine's Schedule say what its row says. Temporal's updates carry no version, so a
 * lease keeps to one writer, who goes round again if the row changed meanwhile.
 */
export async function syncSchedule(deps: SyncDeps, id: number): Promise<void> {
  const { db, clock } = deps;
  const row = db.updateTable('routines').where('id', '=', id);
  for (;;) {
    const now = clock.now();
    const leased = await row
      .set({ sync_lease_until: addSecs(now, LEASE_SECS) })
      .where((eb) => eb.or([eb('sync_lease_until', 'is', null), eb('sync_lease_until', '<', now)]))
      .executeTakeFirst();
    const routine = leased.numUpdatedRows > 0n ? await findRoutine(db, id) : undefined;
    if (!routine) return;

    const written = await write(deps, routine).catch(async (error: unknown) => {
      await row.set({ sync_lease_until: null }).execute();
      throw error;
    });
    const after = await row
      .set((eb) => ({
        schedule_print: written.print,
        synced_at: clock.now(),
        sync_lease_until: null,
        sync_at: eb
          .case()
          .when('revision', '=', routine.revision)
          .then(eb.cast<Date>(eb.val(written.refreshAt), 'timestamptz'))
          .else(eb.ref('sync_at'))
          .end(),
      }))
      .returning('revision')
      .executeTakeFirst();
    if (!after) return removeSchedule(deps.temporal, routine.schedule_id);
    if (after.revision === routine.revision) return;
  }
}

async function write(
  { temporal, clock }: SyncDeps,
  routine: Routine,
): Promise<{ print: string | null; refreshAt: Date | null }> {
  if (!isTimed(routine)) {
    if (routine.revision > 1) await removeSchedule(temporal, routine.schedule_id);
    return { print: null, refreshAt: null };
  }
  const { options, refreshAt } = wantedSchedule(temporal, routine, clock.now());
  const created = routine.schedule_print === null && (await create(temporal, options));
  if (!created) {
    const found = await describe(temporal, routine.schedule_id);
    // An update can drop fires that the Schedule is about to catch up on, so none is needless.
    if (found?.state.note === options.state.note && printOf(found) === routine.schedule_print) {
      return { print: routine.schedule_print, refreshAt };
    }
    await (found ? update(temporal, options) : create(temporal, options));
  }
  // An accepted update is only queued; what counts is what the Schedule then says.
  let written = await describe(temporal, routine.schedule_id);
  // An edit that landed just now would be printed as Rondo's own. Only one more write is made,
  // since a server that rewords what it is given would otherwise be updated for ever.
  if (written?.state.note === options.state.note && !isAsWanted(written, options)) {
    await update(temporal, options);
    written = await describe(temporal, routine.schedule_id);
  }
  if (written?.state.note !== options.state.note)
    throw new Error('Temporal has not applied an update.');
  return { print: printOf(written), refreshAt };
}

async function create(temporal: Temporal, options: WantedSchedule['options']): Promise<boolean> {
  try {
    await temporal.call(({ schedule }) => schedule.create(options));
    return true;
  } catch (error) {
    if (error instanceof ScheduleAlreadyRunning) return false;
    throw error;
  }
}

function update(temporal: Temporal, options: WantedSchedule['options']): Promise<void> {
  const { scheduleId, spec, action, policies, state } = options;
  return temporal.call(({ schedule }) =>
    schedule.getHandle(scheduleId).update(() => ({ spec, action, policies, state })),
  );
}

function describe(temporal: Temporal, id: string): Promise<ScheduleDescription | undefined> {
  return temporal.call(({ schedule }) => schedule.getHandle(id).describe()).catch(unlessMissing);
}

export async function removeSchedule(temporal: Temporal, id: string): Promise<void> {
  await temporal.call(({ schedule }) => schedule.getHandle(id).delete()).catch(unlessMissing);
}

function unlessMissing(error: unknown): undefined {
  if (error instanceof ScheduleNotFoundError) return undefined;
  throw error;
}
