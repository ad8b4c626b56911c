import { describe, expect, it } from 'vitest';
import { syncSchedule } from '../../src/routines/schedule-sync.js';
import { useRondo } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

// The reconciler keeps away, so that a test makes the only writes.
const rondo = useRondo({ RONDO_RECONCILE_SECS: '3600' });

/** Pauses a routine's Schedule by hand, and has Rondo repair it while `edit` follows its first write. */
async function repair(cadence: object, edit?: (old) => object) {
  const c = await rondo.collection();
  await c.createTask('t', { say: { activity: 'text_echo', text: 'hi' } });
  const routine = await c.createRoutine('t', { cadence });
  await waitFor(async () => (await c.get(routine.path)).warnings.length === 0);
  const schedule = rondo.temporal.schedule.getHandle(routine.schedule_id);
  const read = async () => {
    const { spec, policies, state, action } = await schedule.describe();
    return { spec, policies, state, args: action.args };
  };
  const before = await read();
  await schedule.pause();

  let writes = 0;
  const { temporal } = rondo.deps;
  const call = async (work) => {
    const result = await temporal.call(work);
    // Of the calls that a repair makes, only an update gives nothing back.
    if (result === undefined && ++writes === 1 && edit) {
      await schedule.update((old) => ({ ...old, ...edit(old) }));
    }
    return result;
  };
  await syncSchedule({ ...rondo.deps, temporal: { ...temporal, call } }, routine.id);
  return { before, after: await read(), writes };
}

describe('repairing a Schedule', () => {
  const YEARLY = { type: 'cron', expression: '0 9 1 1 *' };

  it.each([
    YEARLY,
    { type: 'interval', every_secs: 86_400 },
    { type: 'weekdays', hour_utc: 0 },
    { type: 'cron', expression: '*/20 1-5,23 13 * FRI-MON' },
    { type: 'cron', expression: '30 2 L * *', timezone: 'Europe/Berlin' },
  ])('takes one write for %j', async (cadence) => {
    const { before, after, writes } = await repair(cadence);
    expect(after).toEqual(before);
    expect(writes).toBe(1);
  });

  it.each([
    ['times', () => ({ spec: { intervals: [{ every: '100 days' }] } })],
    ['policies', (old) => ({ policies: { ...old.policies, overlap: 'TERMINATE_OTHER' } })],
    ['state', (old) => ({ state: { ...old.state, paused: true } })],
    ['action', (old) => ({ action: { ...old.action, args: [{ routineId: 999 }] } })],
  ])('undoes an edit of its %s that lands just after the write', async (_, edit) => {
    const { before, after } = await repair(YEARLY, edit);
    expect(after).toEqual(before);
  });
});
