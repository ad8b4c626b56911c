import { invalid, type RondoError } from '../platform/errors.js';

export interface CronField {
  name: string;
  min: number;
  max: number;
  /** Names of the values, starting at `min`. Their first three letters count too. */
  names?: readonly string[];
  /** Whether `max + 1` is another way to write `min`, as 7 is for Sunday. */
  wrapsAtEnd?: boolean;
}

const MONTH_NAMES =
  'january february march april may june july august september october november december';
const DAY_NAMES = 'sunday monday tuesday wednesday thursday friday saturday';

export const SECOND: CronField = { name: 'second', min: 0, max: 59 };
export const MINUTE: CronField = { name: 'minute', min: 0, max: 59 };
export const HOUR: CronField = { name: 'hour', min: 0, max: 23 };
export const DAY_OF_MONTH: CronField = { name: 'day of month', min: 1, max: 31 };
export const MONTH: CronField = { name: 'month', min: 1, max: 12, names: MONTH_NAMES.split(' ') };
export const DAY_OF_WEEK: CronField = {
  name: 'day of week',
  min: 0,
  max: 6,
  names: DAY_NAMES.split(' '),
  wrapsAtEnd: true,
};

export function cronError(message: string): RondoError {
  return invalid('invalid_cron', message);
}

/** The values of a comma-separated list, ascending and without repeats. */
export function parseList(field: CronField, text: string): number[] {
  const values = text.split(',').flatMap((item) => parseItem(field, item));
  return [...new Set(values)].sort((a, b) => a - b);
}

/** The values of `*`, `5`, `1-5` or `FRI-MON`, each with an optional `/step`. */
export function parseItem(field: CronField, item: string): number[] {
  const match = /^(?:\*|(\w+)(?:-(\w+))?)(?:\/(\d+))?$/.exec(item);
  if (!match) throw unreadable(field, item);
  const [, first, last, stepText] = match;
  const size = field.max - field.min + 1;
  const step = Number(stepText ?? 1);
  if (step < 1 || step > size) {
    throw cronError(
      `the ${field.name} step in "${item}" must be from 1 to ${size}; for longer periods use an interval cadence`,
    );
  }

  const start = first === undefined ? field.min : parseValue(field, first);
  const openEnd = first === undefined || stepText !== undefined ? field.max : start;
  const end = last === undefined ? openEnd : parseValue(field, last);
  const length = end >= start ? end - start : end - start + size;
  return Array.from(
    { length: Math.floor(length / step) + 1 },
    (_, index) => field.min + ((start - field.min + index * step) % size),
  );
}

export function parseValue(field: CronField, text: string): number {
  const named = field.names?.findIndex((name) => text === name || text === name.slice(0, 3)) ?? -1;
  if (named >= 0) return field.min + named;
  if (!/^\d+$/.test(text)) throw unreadable(field, text);

  const max = field.wrapsAtEnd ? field.max + 1 : field.max;
  const value = Number(text);
  if (value < field.min || value > max) {
    throw cronError(`${field.name} ${text} is outside ${field.min}-${max}`);
  }
  return value;
}

function unreadable(field: CronField, text: string): RondoError {
  if (/^(\d*|l)w$/.test(text)) return cronError('"W" (the nearest weekday) is not supported');
  if (/^\d*l$/.test(text)) {
    return cronError('"L" works only alone as a day of month, or after a day of week as in 5L');
  }
  if (text.includes('#')) return cronError('"#" works only in the day of week, as in MON#2');
  if (text.includes('?')) return cronError('"?" works only alone, as a day of month or of week');
  return cronError(`"${text}" is not a valid ${field.name}`);
}
