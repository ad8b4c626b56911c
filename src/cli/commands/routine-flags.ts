import { InvalidArgumentError } from 'commander';
import type { JsonObject } from '../../platform/json.js';
import type { Flag } from '../client/command.js';
import { duration, list, number, pairs } from '../client/input.js';
import { bodyOf, DESCRIPTION, FILE } from '../client/resource.js';
import { PARAM } from './runs.js';

export const CADENCE_FLAGS: Flag[] = [
  ['--cron <expression>', 'fire by a cron expression'],
  ['--timezone <zone>', 'with --cron: an IANA name (default: UTC)'],
  ['--every <duration>', 'fire at an interval, such as 30s or 15m', duration],
  ['--cadence <preset>', 'manual, hourly, daily, weekdays or weekly'],
  ['--at <HH:MM>', 'with --cadence: the time in UTC; :MM for hourly', timeOfDay],
  ['--day <day>', 'with --cadence weekly: mon to sun'],
];

export const ROUTINE_FLAGS: Flag[] = [
  FILE,
  ...CADENCE_FLAGS,
  ['--event <type>', 'fire on an event'],
  ['--hook <name>', 'fire on a hook'],
  ['--event-types <list>', "with --hook: the sender's event types", list],
  ['--filter <path=value>', 'with --event or --hook: a condition on the payload', pairs],
  PARAM,
  DESCRIPTION,
  ['--status <status>', 'draft, running or paused'],
  ['--overlap-policy <policy>', 'skip, buffer_one, buffer_all, cancel_other or allow_all'],
  ['--catchup-window-secs <secs>', 'how late a fire may still run after an outage', number],
  ['--webhook-url <url>', 'where to send a callback when a run ends'],
  ['--run-as <key id>', 'run with the rights of this key'],
];

const TIMINGS = ['cron', 'every', 'cadence', 'event', 'hook'];
const GOES_WITH = {
  timezone: ['cron'],
  at: ['cadence'],
  day: ['cadence'],
  event_types: ['hook'],
  filter: ['event', 'hook'],
};

function timeOfDay(text: string): JsonObject {
  const [, hour, minute] = /^(\d{1,2})?:(\d\d)$/.exec(text) ?? [];
  if (!minute)
    throw new InvalidArgumentError('It must be a time such as 09:30, or :30 for hourly.');
  return { hour_utc: hour && Number(hour), minute_utc: Number(minute) };
}

/** The `cadence` or the `trigger` that the flags describe, if any. */
export function timingOf(options: JsonObject): JsonObject {
  const given = TIMINGS.filter((flag) => flag in options);
  if (given.length > 1) throw new Error(`Give only one of --${given.join(', --')}.`);
  for (const [flag, owners] of Object.entries(GOES_WITH)) {
    if (flag in options && !owners.some((owner) => owner in options)) {
      throw new Error(`--${flag.replace('_', '-')} goes with --${owners.join(' or --')}.`);
    }
  }
  const { cron, timezone, every, cadence, at, day, event, hook, event_types, filter } = options;
  switch (given[0]) {
    case 'cron':
      return { cadence: { type: 'cron', expression: cron, timezone } };
    case 'every':
      return { cadence: { type: 'interval', every_secs: every } };
    case 'cadence':
      return { cadence: { type: cadence, ...(at as JsonObject), day_of_week: day } };
    case 'event':
      return { trigger: { type: 'event', event, filter } };
    case 'hook':
      return { trigger: { type: 'webhook', hook, event_types, filter } };
    default:
      return {};
  }
}

/** `-p` adds to the overrides of the file, or else to those that the routine has. */
export async function routineBody(options: JsonObject, overrides?: unknown): Promise<JsonObject> {
  const { file, param, ...flags } = options;
  const fields = Object.entries(flags).filter(
    ([flag]) => !TIMINGS.includes(flag) && !(flag in GOES_WITH),
  );
  const timing = timingOf(flags);
  const replaced = Object.keys(timing).length > 0 && { cadence: null, trigger: null };
  const { task, ...body } = await bodyOf(file, {
    ...Object.fromEntries(fields),
    ...replaced,
    ...timing,
  });
  if (!param) return body;
  const before = (body.init_params_overrides ?? overrides) as JsonObject | undefined;
  return { ...body, init_params_overrides: { ...before, ...param } };
}
