import { IN_FLIGHT_SECS } from '../fires/audit-plan.js';
import type { Verdict } from '../fires/ledger.js';
import { addSecs } from '../platform/clock.js';
import type { Tx } from '../platform/database.js';
import type { Routine } from '../routines/tables.js';
import type { Cadence } from '../time/cadence.js';
import { dueRange, justBefore, nextDueTime, type DueRange } from '../time/due-times.js';

/** A fire that took longer than this to begin was held up by an outage, not by ordinary load. */
const PROMPT_START_SECS = 5;
/** A workflow closes, and stops blocking its Schedule, a moment after its run has ended. */
const CLOSING_SECS = 1;

/** The times later than `after`, up to and including `until`. */
export interface Period {
  after: Date;
  until: Date;
}

/** A period in which a fire that never arrived has an explanation. */
export interface Excuse extends Period {
  verdict: Verdict;
}

const MISSED: Verdict = {
  outcome: 'missed',
  reason: null,
  detail:
    'No fire arrived in time: Temporal or the workers were down, or the Schedule was changed.',
  blocked_by: null,
};

/** Divides a period's due times by verdict. Of two excuses, the one listed first counts. */
export function* verdictsFor(
  cadence: Cadence,
  period: Period,
  excuses: Excuse[],
): Generator<{ range: DueRange; verdict: Verdict }> {
  for (let after = period.after; ;) {
    const first = nextDueTime(cadence, after);
    if (!first || first > period.until) return;
    const excuse = excuses.find((one) => one.after < first && first <= one.until);
    const ends = excuse
      ? [excuse.until]
      : excuses.map((one) => one.after).filter((start) => start >= first);
    const until = ends.reduce((a, b) => (a < b ? a : b), period.until);
    const range = dueRange(cadence, after, until);
    if (range) yield { range, verdict: excuse?.verdict ?? MISSED };
    after = until;
  }
}

/** A Schedule that skips an overlap leaves no trace of it, so this is worked out from the runs. */
export async function overlapExcuses(tx: Tx, routine: Routine, period: Period): Promise<Excuse[]> {
  if (routine.overlap_policy !== 'skip') return [];
  const runs = await tx
    .selectFrom('runs')
    .select(['id', 'source', 'due_at', 'started_at', 'ended_at'])
    .where('routine_id', '=', routine.id)
    .where((eb) =>
      eb('ended_at', 'is', null).or('ended_at', '>', addSecs(period.after, -CLOSING_SECS)),
    )
    .where('started_at', '<=', addSecs(period.until, PROMPT_START_SECS))
    .$narrowType<{ started_at: Date }>()
    .orderBy('started_at', 'desc')
    .execute();
  return runs.map(({ id, source, due_at, started_at, ended_at }) => {
    const scheduledAt = source === 'schedule' ? due_at : null;
    const isPrompt = scheduledAt && started_at <= addSecs(scheduledAt, PROMPT_START_SECS);
    return {
      after: isPrompt ? scheduledAt : started_at,
      until: ended_at ? addSecs(ended_at, CLOSING_SECS) : period.until,
      verdict: {
        outcome: 'skipped',
        reason: 'overlap',
        detail: `The run ${id} had not ended.`,
        blocked_by: id,
      },
    };
  });
}

/** Due times that raced with a start, a pause or a new cadence are no cause for alarm. */
export function changeExcuses(routine: Routine, endedAt?: Date): Excuse[] {
  const excuse = (after: Date, detail: string): Excuse => ({
    after,
    until: addSecs(after, IN_FLIGHT_SECS),
    verdict: { outcome: 'skipped', reason: 'invalid', detail, blocked_by: null },
  });
  const atStart = excuse(
    justBefore(routine.active_since),
    'The routine had only just been started or changed, and its Schedule was not ready.',
  );
  if (!endedAt) return [atStart];
  const detail = 'The routine was paused or changed before this fire arrived.';
  return [atStart, excuse(addSecs(endedAt, -IN_FLIGHT_SECS), detail)];
}
