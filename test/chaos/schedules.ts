import { ScheduleNotFoundError } from '@temporalio/client';
import type { World } from './world.js';

export async function orphanSchedules(world: World) {
  const rows = await world.cluster.sql('select schedule_id from routines');
  const owned = new Set(rows.map((row) => row.schedule_id));
  const orphans: string[] = [];
  for await (const { scheduleId } of world.cluster.temporal.schedule.list()) {
    if (owned.has(scheduleId) || !(await describeSchedule(world, scheduleId))) continue;
    orphans.push(`The Schedule ${scheduleId} has no routine.`);
  }
  return orphans;
}

export async function describeSchedule({ cluster }: World, id: string) {
  try {
    const { spec, state } = await cluster.temporal.schedule.getHandle(id).describe();
    return { everySecs: (spec.intervals?.[0]?.every ?? 0) / 1000, paused: state.paused };
  } catch (error) {
    if (error instanceof ScheduleNotFoundError) return undefined;
    throw error;
  }
}
