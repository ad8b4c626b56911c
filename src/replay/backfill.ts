import { sql } from 'kysely';
import { z } from 'zod';
import type { Caller } from '../collections/caller.js';
import type { Deps } from '../deps.js';
import { admitFire } from '../fires/admit.js';
import { isTimedFire } from '../fires/ledger.js';
import { iso } from '../platform/clock.js';
import type { Db } from '../platform/database.js';
import { conflict, invalid } from '../platform/errors.js';
import { timestamp } from '../platform/validation.js';
import { isTimed } from '../routines/schedule.js';
import type { Routine } from '../routines/tables.js';
import { justBefore, nextDueTimes } from '../time/due-times.js';
import { queuePaced } from './pace.js';
import { replaySettings } from './settings.js';

const PAGE_SIZE = 1000;

export const backfillRequest = z
  .strictObject({
    start: timestamp,
    end: timestamp.describe('Both ends are included. Times still to come are left out.'),
    force: z.boolean().default(false).describe('Also run times whose record has been pruned.'),
    dry_run: z.boolean().default(false),
  })
  .refine(({ start, end }) => start <= end, { path: ['end'], error: 'must not be before start' });

export const backfillReply = z.object({
  count: z.int(),
  due_times: z.array(z.string()),
  trajectory_ids: z.array(z.string()).describe('In the same order; empty in a dry run.'),
});

type Request = z.output<typeof backfillRequest>;

/** Runs the due times in a range that never ran, oldest first, by the routine's present cadence. */
export async function backfill(
  deps: Deps,
  routine: Routine,
  caller: Caller,
  request: Request,
): Promise<z.infer<typeof backfillReply>> {
  const owed = await owedTimes(deps, routine, request);
  if (!request.force) assertOnRecord(routine, owed[0]);
  if (request.dry_run) {
    return { count: owed.length, due_times: owed.map((time) => iso(time)), trajectory_ids: [] };
  }
  const queued = await queuePaced(deps, routine.id, owed, async (tx, locked, dueAt, launch) => {
    // A late fire, another backfill or retention may have come between.
    if ((await neverRan(tx, locked.id, [dueAt])).length === 0) return undefined;
    if (!request.force) assertOnRecord(locked, dueAt);
    const fire = await admitFire(deps, tx, locked, { source: 'backfill', dueAt, launch, caller });
    if (fire.outcome === 'skipped') throw conflict('routine_cannot_run', fire.detail);
    return { dueAt, id: fire.run.id };
  });
  return {
    count: queued.length,
    due_times: queued.map(({ dueAt }) => iso(dueAt)),
    trajectory_ids: queued.map(({ id }) => id),
  };
}

async function owedTimes(deps: Deps, routine: Routine, { start, end }: Request): Promise<Date[]> {
  if (!isTimed(routine)) {
    throw invalid('no_due_times', 'A manual or triggered routine has no due times to backfill.');
  }
  const { maxBulkRuns } = replaySettings(deps.config);
  const now = deps.clock.now();
  const owed: Date[] = [];
  for (let after = justBefore(start); ;) {
    const page = nextDueTimes(routine.cadence, after, PAGE_SIZE).filter(
      (time) => time <= end && time <= now,
    );
    const last = page.at(-1);
    if (!last) return owed;
    owed.push(...(await neverRan(deps.db, routine.id, page)));
    if (owed.length > maxBulkRuns) {
      const message = `More than ${maxBulkRuns} due times in the range never ran (RONDO_MAX_BULK_RUNS); end it at ${iso(owed[maxBulkRuns - 1] ?? last)} or earlier.`;
      throw invalid('too_many_due_times', message);
    }
    after = last;
  }
}

/** A run that failed has run; one that was cancelled while it still waited its turn has not. */
async function neverRan(db: Db, routineId: number, times: Date[]): Promise<Date[]> {
  const ran = await db
    .selectFrom('fires')
    .select('due_at')
    .where('routine_id', '=', routineId)
    .where(isTimedFire)
    .where('due_at', '=', sql<Date>`any(${times})`)
    .where('outcome', '=', 'started')
    .where(
      sql<boolean>`not exists (select from runs where runs.id = fires.trajectory_id
        and runs.status = 'cancelled' and runs.started_at is null)`,
    )
    .execute();
  const taken = new Set(ran.map((fire) => fire.due_at.getTime()));
  return times.filter((time) => !taken.has(time.getTime()));
}

function assertOnRecord({ pruned_until }: Routine, dueAt: Date | undefined): void {
  if (!dueAt || !pruned_until || dueAt > pruned_until) return;
  const message = `Retention has removed the record of what ran up to ${iso(pruned_until)}; start later, or set force to run those times again.`;
  throw conflict('range_pruned', message, { pruned_until: iso(pruned_until) });
}
