import cronstrue from 'cronstrue';
import { expressionOf, timeZoneOf, type Cadence } from './cadence.js';
import { splitCron, type CronFields } from './cron.js';
import { DAY_SECS, HOUR_SECS, MINUTE_SECS } from './units.js';

const UNITS = [
  ['day', DAY_SECS],
  ['hour', HOUR_SECS],
  ['minute', MINUTE_SECS],
] as const;

/** A cadence in words, such as "At 09:00, Monday through Friday (Europe/Berlin)". */
export function describeCadence(cadence: Cadence): string {
  if (cadence.type === 'interval') return describeInterval(cadence.every_secs);
  const expression = expressionOf(cadence);
  if (expression === null) return 'Only when run by hand';
  return `${describeCron(splitCron(expression))} (${timeZoneOf(cadence)})`;
}

function describeInterval(everySecs: number): string {
  const [unit, unitSecs] = UNITS.find(([, secs]) => everySecs % secs === 0) ?? ['second', 1];
  return everySecs === unitSecs ? `Every ${unit}` : `Every ${everySecs / unitSecs} ${unit}s`;
}

function describeCron(fields: CronFields): string {
  if (fields.dayOfMonth === '*' || fields.dayOfWeek === '*') return inWords(fields);
  // The library words two day fields as if both had to match.
  const byDate = inWords({ ...fields, dayOfWeek: '*' });
  const byWeekday = inWords({ ...fields, dayOfMonth: '*' }).replace(', only on', ', on');
  return `${byDate}; and also ${byWeekday.charAt(0).toLowerCase()}${byWeekday.slice(1)}`;
}

function inWords({ second, minute, hour, dayOfMonth, month, dayOfWeek }: CronFields): string {
  const shortMonth = month.replace(/([a-z]{3})[a-z]+/g, '$1');
  const shortDay = dayOfWeek.replace(/([a-z]{3})[a-z]*day/g, '$1');
  const expression = [second, minute, hour, dayOfMonth, shortMonth, shortDay].join(' ');
  return cronstrue.toString(expression.replace(/\b0+(?=\d)/g, '').toUpperCase(), {
    use24HourTimeFormat: true,
  });
}
