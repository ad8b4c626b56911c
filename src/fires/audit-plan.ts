import { addSecs } from '../platform/clock.js';
import type { Routine } from '../routines/tables.js';
import type { Cadence } from '../time/cadence.js';
import { nextDueTime } from '../time/due-times.js';

/** How long a fire, or a change to a Schedule, may be on its way when all is well. */
export const IN_FLIGHT_SECS = 2;

export type AuditPlan = Pick<Routine, 'audited_until' | 'next_audit_at'>;

/**
 * When the watchdog must next look at a routine: just after its next due time, or when a fire that
 * it is waiting for runs out of patience. It does not look in between, because fires are late when
 * the machine is busiest.
 */
export function planAudit(
  cadence: Cadence,
  audited_until: Date,
  now: Date,
  patienceSecs = 0,
): AuditPlan {
  const open = nextDueTime(cadence, audited_until);
  if (!open) return { audited_until, next_audit_at: null };
  const seenUntil = addSecs(now, -IN_FLIGHT_SECS);
  const unseen = open > seenUntil ? open : nextDueTime(cadence, seenUntil);
  const wanted = Math.min(
    addSecs(open, Math.max(patienceSecs, IN_FLIGHT_SECS)).getTime(),
    unseen ? addSecs(unseen, IN_FLIGHT_SECS).getTime() : Infinity,
  );
  const soonest = addSecs(now, IN_FLIGHT_SECS).getTime();
  return { audited_until, next_audit_at: new Date(Math.max(wanted, soonest)) };
}

/** A fire that comes in its turn leaves nothing to audit, so a healthy routine is never looked at. */
export function planAfterFire(routine: Routine, dueAt: Date, now: Date): Partial<AuditPlan> {
  const { cadence, audited_until } = routine;
  const isNext = cadence && nextDueTime(cadence, audited_until)?.getTime() === dueAt.getTime();
  return isNext ? planAudit(cadence, dueAt, now) : {};
}
