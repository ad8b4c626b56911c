import { z } from 'zod';
import { messageOf } from '../platform/errors.js';
import { everFires, parseCron } from './cron.js';
import { DAY_SECS } from './units.js';
import { isTimeZone } from './zones.js';

const PRESETS = ['manual', 'hourly', 'daily', 'weekdays', 'weekly'] as const;
const MAX_INTERVAL_SECS = 3660 * DAY_SECS;

const dayOfWeek = z.enum(['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun']);

/** A cadence as it is stored and as the API returns it. */
export const storedCadenceSchema = z.union([
  z.object({
    type: z.enum(PRESETS),
    hour_utc: z.int().nullable(),
    minute_utc: z.int(),
    day_of_week: dayOfWeek.nullable(),
  }),
  z.object({ type: z.literal('interval'), every_secs: z.int() }),
  z.object({ type: z.literal('cron'), expression: z.string(), timezone: z.string() }),
]);

export type Cadence = z.output<typeof storedCadenceSchema>;
export type CalendarCadence = Exclude<Cadence, { type: 'interval' }>;

const inputSchema = z.strictObject({
  type: z.enum([...PRESETS, 'interval', 'cron']),
  hour_utc: z.int().min(0).max(23).nullish().describe('For daily, weekdays and weekly.'),
  minute_utc: z.int().min(0).max(59).nullish().describe('For hourly to weekly. Default 0.'),
  day_of_week: dayOfWeek.nullish().describe('For weekly.'),
  every_secs: z
    .int()
    .min(1)
    .max(MAX_INTERVAL_SECS)
    .nullish()
    .describe('For interval. Counted from the Unix epoch.'),
  expression: z.string().max(1000).nullish().describe('For cron: 5 fields, or 6 with seconds.'),
  timezone: z.string().max(64).nullish().describe('For cron: an IANA name. Default UTC.'),
});

type CadenceInput = z.output<typeof inputSchema>;
type Param = Exclude<keyof CadenceInput, 'type'>;
type Problem = [param: Param, message: string];

const PARAMS: Record<Cadence['type'], { required: Param[]; optional: Param[] }> = {
  manual: { required: [], optional: [] },
  hourly: { required: [], optional: ['minute_utc'] },
  daily: { required: ['hour_utc'], optional: ['minute_utc'] },
  weekdays: { required: ['hour_utc'], optional: ['minute_utc'] },
  weekly: { required: ['hour_utc', 'day_of_week'], optional: ['minute_utc'] },
  interval: { required: ['every_secs'], optional: [] },
  cron: { required: ['expression'], optional: ['timezone'] },
};

/** A cadence as a request gives it. Its output is accepted again unchanged. */
export const cadenceSchema = inputSchema
  .superRefine((input, context) => {
    for (const [param, message] of [...paramProblems(input), ...cronProblems(input)]) {
      context.addIssue({ code: 'custom', path: [param], message });
    }
  })
  .transform(normalise);

/** The zone in which a cadence's times are read. */
export function timeZoneOf(cadence: Cadence | null): string {
  return cadence?.type === 'cron' ? cadence.timezone : 'UTC';
}

/** The cron expression that means the same as a cadence; null for one that is never due. */
export function expressionOf(cadence: CalendarCadence): string | null {
  if (cadence.type === 'cron') return cadence.expression;
  if (cadence.type === 'manual') return null;
  const days = cadence.type === 'weekdays' ? 'mon-fri' : (cadence.day_of_week ?? '*');
  return `${cadence.minute_utc} ${cadence.hour_utc ?? '*'} * * ${days}`;
}

function* paramProblems({ type, ...params }: CadenceInput): Generator<Problem> {
  const { required, optional } = PARAMS[type];
  for (const param of required) {
    if (params[param] == null) yield [param, `${type} cadence requires ${param}`];
  }
  for (const param of Object.keys(params) as Param[]) {
    // Clients that fill in defaults send `minute_utc: 0` with every cadence.
    const isUnset = params[param] == null || (param === 'minute_utc' && params[param] === 0);
    if (!isUnset && !required.includes(param) && !optional.includes(param)) {
      yield [param, `${type} cadence does not accept ${param}`];
    }
  }
}

function* cronProblems({ type, expression, timezone }: CadenceInput): Generator<Problem> {
  if (type !== 'cron' || expression == null) return;
  if (timezone != null && !isTimeZone(timezone)) {
    yield ['timezone', `"${timezone}" is not an IANA time zone name such as Europe/Berlin`];
  }
  try {
    if (everFires(parseCron(expression))) return;
    yield ['expression', `cron expression "${expression}" never fires: no such date exists`];
  } catch (error) {
    yield ['expression', `invalid cron expression: ${messageOf(error)}`];
  }
}

function normalise(input: CadenceInput): Cadence {
  const { type } = input;
  if (type === 'interval') return { type, every_secs: input.every_secs ?? 1 };
  if (type === 'cron') {
    return { type, expression: input.expression?.trim() ?? '', timezone: input.timezone ?? 'UTC' };
  }
  return {
    type,
    hour_utc: input.hour_utc ?? null,
    minute_utc: input.minute_utc ?? 0,
    day_of_week: input.day_of_week ?? null,
  };
}
