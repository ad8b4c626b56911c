import {
  cronError,
  DAY_OF_MONTH,
  DAY_OF_WEEK,
  HOUR,
  MINUTE,
  MONTH,
  parseItem,
  parseList,
  parseValue,
  SECOND,
} from './cron-field.js';
import { DAY_SECS } from './units.js';

/** A cron expression's fields as text: lower case, with macros and `?` spelled out. */
export type CronFields = Record<
  'second' | 'minute' | 'hour' | 'dayOfMonth' | 'month' | 'dayOfWeek',
  string
>;

/** The days that one of the two day fields allows. */
export interface DayRule {
  values: number[];
  /** Days named by their place in the month: `L`, `5L`, `MON#2`. */
  positions: ((date: Date) => boolean)[];
}

/** The readings of a wall clock that an expression matches. Every list ascends. */
export interface Cron {
  seconds: number[];
  minutes: number[];
  hours: number[];
  months: number[];
  /** Null where the field is `*`. With both day fields set, a day needs to match only one. */
  daysOfMonth: DayRule | null;
  daysOfWeek: DayRule | null;
  /** Whether the job names its hours, and so runs exactly once for a skipped or repeated time. */
  fixedTime: boolean;
}

const MACROS = new Map([
  ['@yearly', '0 0 1 1 *'],
  ['@annually', '0 0 1 1 *'],
  ['@monthly', '0 0 1 * *'],
  ['@weekly', '0 0 * * 0'],
  ['@daily', '0 0 * * *'],
  ['@midnight', '0 0 * * *'],
  ['@hourly', '0 * * * *'],
]);

/** Dates and weekdays line up in every possible way within 28 years. */
const CALENDAR_CYCLE_DAYS = 28 * 366;

export function splitCron(expression: string): CronFields {
  const text = expression.trim().toLowerCase();
  if (/^(cron_)?tz=/.test(text)) throw cronError('give the time zone in the timezone field');
  if (text.startsWith('@') && !MACROS.has(text)) {
    throw cronError(`"${text}" is not one of ${[...MACROS.keys()].join(', ')}`);
  }
  const parts = (MACROS.get(text) ?? text).split(/\s+/).filter(Boolean);
  if (parts.length !== 5 && parts.length !== 6) {
    throw cronError(`expected 5 fields, or 6 with seconds first, but found ${parts.length}`);
  }
  const field = (fromEnd: number): string => parts.at(-fromEnd) ?? '0';
  const dayField = (fromEnd: number): string => (field(fromEnd) === '?' ? '*' : field(fromEnd));
  return {
    second: field(6),
    minute: field(5),
    hour: field(4),
    dayOfMonth: dayField(3),
    month: field(2),
    dayOfWeek: dayField(1),
  };
}

export function parseCron(expression: string): Cron {
  const fields = splitCron(expression);
  const hours = parseList(HOUR, fields.hour);
  return {
    seconds: parseList(SECOND, fields.second),
    minutes: parseList(MINUTE, fields.minute),
    hours,
    months: parseList(MONTH, fields.month),
    daysOfMonth: parseDays(fields.dayOfMonth, parseDayOfMonth),
    daysOfWeek: parseDays(fields.dayOfWeek, parseDayOfWeek),
    fixedTime: !fields.hour.startsWith('*') && hours.length < 24,
  };
}

/** Whether the expression matches a calendar day, counted from 1 January 1970. */
export function matchesDay(cron: Cron, day: number): boolean {
  const date = new Date(day * DAY_SECS * 1000);
  if (!cron.months.includes(date.getUTCMonth() + 1)) return false;
  if (!cron.daysOfMonth && !cron.daysOfWeek) return true;
  const allows = (rule: DayRule | null, value: number): boolean =>
    rule !== null && (rule.values.includes(value) || rule.positions.some((is) => is(date)));
  return allows(cron.daysOfMonth, date.getUTCDate()) || allows(cron.daysOfWeek, date.getUTCDay());
}

export function everFires(cron: Cron): boolean {
  for (let day = 0; day < CALENDAR_CYCLE_DAYS; day++) if (matchesDay(cron, day)) return true;
  return false;
}

type DayItem = number[] | DayRule['positions'][number];

function parseDays(text: string, parse: (item: string) => DayItem): DayRule | null {
  if (text === '*') return null;
  const items = text.split(',').map(parse);
  const values = new Set(items.filter((item) => Array.isArray(item)).flat());
  return {
    values: [...values].sort((a, b) => a - b),
    positions: items.filter((item) => typeof item === 'function'),
  };
}

function parseDayOfMonth(item: string): DayItem {
  return item === 'l' ? (date) => monthEndsWithin(date, 1) : parseItem(DAY_OF_MONTH, item);
}

function parseDayOfWeek(item: string): DayItem {
  const [, name, nth] = /^(\w+)(?:l|#(\d+))$/.exec(item) ?? [];
  if (name === undefined) return parseItem(DAY_OF_WEEK, item);
  const weekday = parseValue(DAY_OF_WEEK, name) % 7;
  if (nth === undefined) return (date) => date.getUTCDay() === weekday && monthEndsWithin(date, 7);
  if (!/^[1-5]$/.test(nth)) throw cronError(`the number after "#" must be from 1 to 5, not ${nth}`);
  return (date) => date.getUTCDay() === weekday && Math.ceil(date.getUTCDate() / 7) === Number(nth);
}

function monthEndsWithin(date: Date, days: number): boolean {
  return new Date(date.getTime() + days * DAY_SECS * 1000).getUTCMonth() !== date.getUTCMonth();
}
