import { describe, expect, it } from 'vitest';
import { admitScheduledFire } from '../../src/fires/scheduled.js';
import { iso } from '../../src/platform/clock.js';
import { unique, useRondo } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

// With such a gap, a run that is paced still waits when its test ends.
const rondo = useRondo({ RONDO_CATCHUP_GAP_SECS: '3600' });

const DAY_MS = 86_400_000;
/** Due once a day, as far from now as can be, so that it never fires during a test. */
const DAILY = { type: 'daily', hour_utc: (new Date().getUTCHours() + 12) % 24 };

/** A routine that has been running for a month, and whose runs never end by themselves. */
async function endlessRoutine(overlap_policy: string) {
  const c = await rondo.collection();
  await c.createTask('t', { wait: { activity: 'sleep', seconds: 3600 } });
  const body = { cadence: DAILY, overlap_policy, catchup_window_secs: (30 * DAY_MS) / 1000 };
  const routine = await c.createRoutine('t', body);
  await rondo.sql(`update routines set active_since = now() - interval '30 days' where id = $1`, [
    routine.id,
  ]);
  const dueAt = (daysAgo: number) =>
    iso(new Date(Date.parse(routine.next_run_at) - daysAgo * DAY_MS));
  return {
    c,
    routine,
    dueAt,
    statusOf: async (id: string) => (await c.trajectory(id)).status,
    async busy() {
      const { trajectory_id } = await c.post(`${routine.path}/run-now`);
      await waitFor(async () => (await c.trajectory(trajectory_id)).status === 'running');
      return trajectory_id;
    },
    /** Delivers a late fire, as the Schedule does after an outage. */
    deliver(daysAgo: number): Promise<any> {
      const fire = { routineId: routine.id, scheduleId: routine.schedule_id, firstRunId: 'a' };
      return admitScheduledFire(rondo.deps, { ...fire, dueAt: dueAt(daysAgo) }, unique('workflow'));
    },
  };
}

describe.concurrent('a run that waits', () => {
  it('starts beside the others once its routine allows overlaps', async () => {
    const { c, routine, busy, deliver, statusOf } = await endlessRoutine('buffer_all');
    const first = await busy();
    const { trajectoryId } = await deliver(1);
    expect(await statusOf(trajectoryId)).toBe('pending');

    await c.patch(routine.path, { overlap_policy: 'allow_all' });
    await waitFor(async () => (await statusOf(trajectoryId)) === 'running');
    expect(await statusOf(first)).toBe('running');
  });

  it.for([
    ['paused', 'POST', '/pause'],
    ['deleted', 'DELETE', ''],
  ] as const)(
    'in a paced backlog is cancelled when its routine is %s',
    async ([how, method, verb]) => {
      const { c, routine, busy, deliver, statusOf } = await endlessRoutine('allow_all');
      const begun = await busy();
      const { trajectoryId } = await deliver(3);

      await c.request(method, routine.path + verb);
      expect(await c.trajectory(trajectoryId)).toMatchObject({
        status: 'cancelled',
        error: `Its routine was ${how}.`,
      });
      expect(await statusOf(begun)).toBe('running');
    },
  );

  it('is not replaced under cancel_other by an older fire that arrives after it', async () => {
    const { c, routine, busy, deliver, dueAt } = await endlessRoutine('cancel_other');
    await busy();
    const { trajectoryId } = await deliver(1);
    expect(await deliver(2)).toMatchObject({ status: 'skipped' });

    await waitFor(async () => (await c.trajectory(trajectoryId)).status === 'running');
    expect(await c.get(`${routine.path}/fires?outcome=skipped`)).toMatchObject([
      { due_at: dueAt(2), reason: 'overlap', blocked_by: trajectoryId },
    ]);
  });
});
