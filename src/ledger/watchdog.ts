import type { Deps } from '../deps.js';
import { IN_FLIGHT_SECS, planAudit } from '../fires/audit-plan.js';
import { catchUpSecs } from '../fires/scheduled.js';
import { addSecs } from '../platform/clock.js';
import { isDatabaseDown, type Tx } from '../platform/database.js';
import type { Sweep } from '../platform/sweeper.js';
import { isTimed } from '../routines/schedule.js';
import { findRoutine } from '../routines/store.js';
import type { Routine, RoutineChange } from '../routines/tables.js';
import { justBefore } from '../time/due-times.js';
import { audit, type TimedRoutine } from './audit.js';
import { ledgerSettings } from './settings.js';

const BATCH_SIZE = 100;
/** After a restart, Temporal gets this long to deliver the fires that it can still catch up on. */
const WARM_UP_SECS = 5;

/** Audits a routine shortly after a due time that brought no run. No other is even read. */
export function watchdogSweep(deps: Deps): Sweep {
  const { db, clock, log } = deps;
  const { missedAfterSecs } = ledgerSettings(deps.config);
  const readyAt = addSecs(clock.now(), Math.min(WARM_UP_SECS, missedAfterSecs));
  return {
    name: 'audit-fires',
    everyMs: 1000,
    async run() {
      if (clock.now() < readyAt) return false;
      const due = await db
        .selectFrom('routines')
        .select('id')
        .where('next_audit_at', '<=', clock.now())
        .orderBy('next_audit_at')
        .limit(BATCH_SIZE)
        .execute();
      let audited = 0;
      for (const { id } of due) {
        try {
          await deps.transact((tx) => auditIfDue(deps, tx, id));
          audited++;
        } catch (error) {
          if (isDatabaseDown(error)) throw error;
          log.error({ err: error, routine_id: id }, "A routine's fires could not be audited.");
        }
      }
      return audited === BATCH_SIZE;
    },
  };
}

async function auditIfDue(deps: Deps, tx: Tx, id: number): Promise<void> {
  const routine = await findRoutine(tx, id, { lock: true });
  const now = deps.clock.now();
  if (!routine?.next_audit_at || routine.next_audit_at > now) return;
  const auditedUntil = isWatched(routine)
    ? await auditRecent(deps, tx, routine)
    : routine.audited_until;
  await planNextAudit(deps, tx, routine, auditedUntil, now);
}

/** Closes the books on a routine's old timing, while the row still says what that was. */
export async function auditOnChange(
  deps: Deps,
  tx: Tx,
  { before, after }: RoutineChange,
): Promise<void> {
  if (!after) return;
  const now = deps.clock.now();
  if (before?.active_since.getTime() !== after.active_since.getTime()) {
    const until = justBefore(after.active_since);
    if (before && isWatched(before)) {
      await audit(deps, tx, before, { until, missedUntil: until, endedAt: until });
    }
    await planNextAudit(deps, tx, after, until, now);
  } else if (before.overlap_policy !== after.overlap_policy && isWatched(before)) {
    await planNextAudit(deps, tx, after, await auditRecent(deps, tx, before, 0), now);
  }
}

function isWatched(routine: Routine): routine is TimedRoutine {
  return routine.status === 'running' && isTimed(routine);
}

function auditRecent(
  deps: Deps,
  tx: Tx,
  routine: TimedRoutine,
  leaveSecs = IN_FLIGHT_SECS,
): Promise<Date> {
  const now = deps.clock.now();
  const missedUntil = addSecs(now, -patienceSecs(deps, routine));
  return audit(deps, tx, routine, { until: addSecs(now, -leaveSecs), missedUntil });
}

function patienceSecs({ config }: Deps, routine: Routine): number {
  return Math.min(ledgerSettings(config).missedAfterSecs, catchUpSecs(routine));
}

async function planNextAudit(
  deps: Deps,
  tx: Tx,
  routine: Routine,
  audited_until: Date,
  now: Date,
): Promise<void> {
  const plan = isWatched(routine)
    ? planAudit(routine.cadence, audited_until, now, patienceSecs(deps, routine))
    : { audited_until, next_audit_at: null };
  await tx.updateTable('routines').set(plan).where('id', '=', routine.id).execute();
}
