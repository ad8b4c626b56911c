import { addSecs } from '../platform/clock.js';
import type { Tx } from '../platform/database.js';
import type { Platform } from '../platform/platform.js';
import type { Routine } from '../routines/tables.js';
import type { Launch } from '../runs/create-run.js';
import { defineSettings, seconds } from '../platform/settings.js';
import { nextDueTime } from '../time/due-times.js';

export const backlogSettings = defineSettings({
  gapSecs: seconds('RONDO_CATCHUP_GAP_SECS', 0.5),
});

/** A busy server can be this late with no outage behind it. */
const USUAL_LATENESS_SECS = 5;

/**
 * After an outage a Schedule that allows overlaps sends all that it owes at once. Fires that a
 * later due time has overtaken are spread out instead. Every other policy does that by itself.
 */
export async function pacedLaunch(
  { clock, config }: Pick<Platform, 'clock' | 'config'>,
  tx: Tx,
  routine: Routine,
  dueAt: Date,
): Promise<Launch | undefined> {
  if (routine.overlap_policy !== 'allow_all' || !routine.cadence) return undefined;
  const now = clock.now();
  const overtakenAt = nextDueTime(routine.cadence, dueAt);
  if (!overtakenAt || addSecs(overtakenAt, USUAL_LATENESS_SECS) > now) return undefined;
  const { last } = await tx
    .selectFrom('runs')
    .select((eb) => eb.fn.max('check_at').as('last'))
    .where('routine_id', '=', routine.id)
    .where('ended_at', 'is', null)
    .where('launch', '=', 'due')
    .where('source', '=', 'schedule')
    .executeTakeFirstOrThrow();
  const notBefore = addSecs(last && last > now ? last : now, backlogSettings(config).gapSecs);
  return { by: 'sweep', notBefore };
}
