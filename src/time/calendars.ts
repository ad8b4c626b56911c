import { DAYS_OF_WEEK, MONTHS, type CalendarSpec, type Range } from '@temporalio/client';
import type { Cron } from './cron.js';
import type { CronSeries } from './series.js';
import { HOUR_SECS, MINUTE_SECS } from './units.js';

/** Every combination of these values is a due time. Months count from 0. */
type Block = Record<'year' | 'month' | 'day' | 'hour' | 'minute' | 'second', number[]>;

/** Calendars that say the same as a cron expression in UTC; null if it uses `L` or `#`. */
export function repeatingCalendars(cron: Cron): CalendarSpec[] | null {
  const { daysOfMonth, daysOfWeek } = cron;
  if (daysOfMonth?.positions.length || daysOfWeek?.positions.length) return null;
  const everyDay: CalendarSpec = {
    second: ranges(cron.seconds),
    minute: ranges(cron.minutes),
    hour: ranges(cron.hours),
    month: cron.months.length === 12 ? '*' : cron.months.flatMap((n) => MONTHS[n - 1] ?? []),
  };
  // Within one calendar Temporal wants both day fields to match; of two calendars, either.
  const calendars: CalendarSpec[] = [];
  if (daysOfMonth) calendars.push({ ...everyDay, dayOfMonth: ranges(daysOfMonth.values) });
  if (daysOfWeek) {
    const dayOfWeek = daysOfWeek.values.flatMap((day) => DAYS_OF_WEEK[day] ?? []);
    calendars.push({ ...everyDay, dayOfWeek });
  }
  return calendars.length > 0 ? calendars : [everyDay];
}

/** A few UTC calendars that match the given due times and no others. */
export function datedCalendars(allSeries: Iterable<CronSeries>): CalendarSpec[] {
  const hours = [...allSeries].flatMap(hourBlocks);
  const blocks = (['hour', 'day', 'month'] as const).reduce(mergeAlong, hours);
  return blocks.map((block) => ({
    year: block.year,
    month: block.month.flatMap((month) => MONTHS[month] ?? []),
    dayOfMonth: ranges(block.day),
    hour: ranges(block.hour),
    minute: ranges(block.minute),
    second: ranges(block.second),
  }));
}

function hourBlocks(series: CronSeries): Block[] {
  const minutesByHour = new Map<number, number[]>();
  for (let index = 0; index < series.count; index += series.seconds.length) {
    const atSecs = series.at(index);
    const hourStart = atSecs - (atSecs % HOUR_SECS);
    const minutes = minutesByHour.get(hourStart) ?? [];
    minutes.push(Math.floor((atSecs - hourStart) / MINUTE_SECS));
    minutesByHour.set(hourStart, minutes);
  }
  return [...minutesByHour].map(([hourStart, minute]) => {
    const date = new Date(hourStart * 1000);
    return {
      year: [date.getUTCFullYear()],
      month: [date.getUTCMonth()],
      day: [date.getUTCDate()],
      hour: [date.getUTCHours()],
      minute,
      second: series.seconds,
    };
  });
}

/** Joins the blocks that differ only in one unit. */
function mergeAlong(blocks: Block[], unit: keyof Block): Block[] {
  const merged = new Map<string, Block>();
  for (const block of blocks) {
    const key = JSON.stringify({ ...block, [unit]: null });
    merged.set(key, { ...block, [unit]: [...(merged.get(key)?.[unit] ?? []), ...block[unit]] });
  }
  return [...merged.values()];
}

/** Ascending values as evenly stepped ranges. */
function ranges(values: number[]): Range<number>[] {
  const result: Range<number>[] = [];
  for (const value of values) {
    const last = result.at(-1);
    if (last && last.start === last.end && value > last.end) last.step = value - last.start;
    if (last && value === last.end + last.step) last.end = value;
    else result.push({ start: value, end: value, step: 1 });
  }
  return result;
}
