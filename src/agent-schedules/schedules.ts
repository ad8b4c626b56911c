import { z } from 'zod';
import type { Agent } from '../agents/store.js';
import type { Deps } from '../deps.js';
import type { Db } from '../platform/database.js';
import { notFound } from '../platform/errors.js';
import { ignoring, parseInput } from '../platform/validation.js';
import { presentRoutine } from '../routines/present.js';
import type { Routine } from '../routines/tables.js';
import { cadenceSchema, expressionOf, timeZoneOf, type Cadence } from '../time/cadence.js';
import {
  automationFields,
  automationSchema,
  automationState,
  createAutomation,
  presentAutomation,
  routinesOf,
  updateAutomation,
  type Owner,
} from './automation.js';

const timing = {
  cron_expression: z.string().max(1000),
  timezone: z.string().max(64).nullish().describe('An IANA name. By default, UTC.'),
};
const fields = automationFields.extend(timing);
const managed = [...Object.keys(automationState.shape), 'next_run_at'];

export const newScheduleSchema = ignoring(managed, fields);
export const scheduleChangesSchema = ignoring(
  managed,
  fields.extend({ cron_expression: timing.cron_expression.nullable() }).partial(),
);
export const scheduleSchema = automationSchema.extend({
  cron_expression: z
    .string()
    .nullable()
    .describe('Null if its routine has been given an interval.'),
  timezone: z.string(),
  next_run_at: z.string().nullable(),
});

/** A cadence's own checks, with each problem under the name that its field has here. */
const cronSchema = z.object(timing).transform(({ cron_expression, timezone }, context) => {
  const result = cadenceSchema.safeParse({ type: 'cron', expression: cron_expression, timezone });
  for (const { path, message } of result.error?.issues ?? []) {
    const field = path[0] === 'timezone' ? 'timezone' : 'cron_expression';
    context.addIssue({ code: 'custom', path: [field], message });
  }
  return result.data ?? z.NEVER;
});

export function schedulesOf(db: Db, agent: Agent): ReturnType<typeof routinesOf> {
  return routinesOf(db, agent).where('cadence', 'is not', null);
}

export async function getSchedule(db: Db, agent: Agent, id: string): Promise<Routine> {
  const query = schedulesOf(db, agent).where('routines.id', '=', Number(id));
  const routine = /^\d{1,9}$/.test(id) ? await query.executeTakeFirst() : undefined;
  if (!routine) throw notFound('schedule', id);
  return routine;
}

export function createSchedule(
  deps: Deps,
  owner: Owner,
  input: z.output<typeof newScheduleSchema>,
): Promise<Routine> {
  return createAutomation(deps, owner, input, { cadence: parseInput(cronSchema, input) });
}

export function updateSchedule(
  deps: Deps,
  owner: Owner,
  routine: Routine,
  changes: z.output<typeof scheduleChangesSchema>,
): Promise<Routine> {
  const stored = timingOf(routine.cadence);
  const cron_expression = changes.cron_expression ?? stored.cron_expression;
  const { timezone = stored.timezone } = changes;
  const isSame = cron_expression === stored.cron_expression && timezone === stored.timezone;
  const moved = isSame ? {} : { cadence: parseInput(cronSchema, { cron_expression, timezone }) };
  return updateAutomation(deps, owner, routine, changes, moved);
}

export function presentSchedule(
  deps: Deps,
  agent: Agent,
  routine: Routine,
): z.input<typeof scheduleSchema> {
  return {
    id: String(routine.id),
    ...presentAutomation(agent, routine),
    ...timingOf(routine.cadence),
    next_run_at: presentRoutine(deps, routine).next_run_at,
  };
}

function timingOf(cadence: Cadence | null): { cron_expression: string | null; timezone: string } {
  const cron_expression = cadence && cadence.type !== 'interval' ? expressionOf(cadence) : null;
  return { cron_expression, timezone: timeZoneOf(cadence) };
}
