import type { Deps } from '../deps.js';
import { isTimedFire, recordGap } from '../fires/ledger.js';
import type { Tx } from '../platform/database.js';
import { afterCommit } from '../platform/transaction.js';
import type { Routine } from '../routines/tables.js';
import type { Cadence } from '../time/cadence.js';
import { dueRange, justBefore, nextDueTime } from '../time/due-times.js';
import { raiseMissed } from './alerts.js';
import { changeExcuses, overlapExcuses, verdictsFor, type Period } from './verdicts.js';

export type TimedRoutine = Routine & { cadence: Cadence };

export interface AuditScope {
  until: Date;
  /** A later due time that nothing explains is left open, since its fire may yet arrive. */
  missedUntil: Date;
  /** When a pause or a new cadence ended the routine's present timing. */
  endedAt?: Date;
}

/** A period that has due times and no entries. */
interface Silence extends Period {
  /** Whether the Schedule has delivered a later fire. */
  isOver: boolean;
}

/**
 * Gives an entry to each due time since the last audit that has none, and says how far it got.
 * It reads only Postgres, so it works whatever has become of Temporal. Needs the routine's lock.
 */
export async function audit(
  deps: Deps,
  tx: Tx,
  routine: TimedRoutine,
  scope: AuditScope,
): Promise<Date> {
  if (scope.until <= routine.audited_until) return routine.audited_until;
  for (const silence of await silencesOf(tx, routine, scope.until)) {
    const leftOpen = await explain(deps, tx, routine, silence, scope);
    if (leftOpen) return justBefore(leftOpen);
  }
  return scope.until;
}

async function silencesOf(tx: Tx, routine: TimedRoutine, until: Date): Promise<Silence[]> {
  const entries = await tx
    .selectFrom('fires')
    .select(['due_at', 'first_due_at', 'source'])
    .where('routine_id', '=', routine.id)
    .where(isTimedFire)
    .where('due_at', '>', routine.audited_until)
    .orderBy('due_at')
    .execute();
  const silences: Silence[] = [];
  let after = routine.audited_until;
  for (const { due_at, first_due_at, source } of entries) {
    const end = justBefore(first_due_at ?? due_at);
    silences.push({ after, until: end < until ? end : until, isOver: source === 'schedule' });
    after = due_at;
  }
  silences.push({ after, until, isOver: false });
  return silences.filter((one) => {
    const first = nextDueTime(routine.cadence, one.after);
    return first !== null && first <= one.until;
  });
}

/** Records the verdicts on a silence. Gives the first due time that it had to leave open. */
async function explain(
  deps: Deps,
  tx: Tx,
  routine: TimedRoutine,
  silence: Silence,
  scope: AuditScope,
): Promise<Date | null> {
  const { id: routineId, cadence } = routine;
  const now = deps.clock.now();
  const excuses = [
    ...(await overlapExcuses(tx, routine, silence)),
    ...changeExcuses(routine, scope.endedAt),
  ];
  // A Schedule that skips overlaps delivers in order, so what it has passed over will not come.
  const isFinal = silence.isOver && routine.overlap_policy === 'skip';

  for (const { range: all, verdict } of verdictsFor(cadence, silence, excuses)) {
    const isMissed = verdict.outcome === 'missed';
    const tooSoon = isMissed && !isFinal && all.last > scope.missedUntil;
    const range = tooSoon ? dueRange(cadence, justBefore(all.first), scope.missedUntil) : all;
    if (range) {
      const whole = await recordGap(tx, { routineId, cadence, range, verdict, now });
      if (isMissed) await raiseMissed(tx, routine, whole);
      const fires = { source: 'schedule', outcome: verdict.outcome, count: range.count };
      afterCommit(tx, () => deps.telemetry.emit('fires', fires));
    }
    if (tooSoon) return range ? nextDueTime(cadence, range.last) : all.first;
  }
  return null;
}
