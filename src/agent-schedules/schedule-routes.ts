import { z } from 'zod';
import type { Deps } from '../deps.js';
import { route, type Route } from '../http/route.js';
import { AGENT_PATH, agentAt, type AgentAddress } from '../inbox/address.js';
import { offsetPage } from '../platform/validation.js';
import { deleteRoutine } from '../routines/routines.js';
import type { Routine } from '../routines/tables.js';
import type { Owner } from './automation.js';
import { executionsQuery, executionsSchema, listExecutions } from './executions.js';
import {
  createSchedule,
  getSchedule,
  newScheduleSchema,
  presentSchedule,
  scheduleChangesSchema,
  scheduleSchema,
  schedulesOf,
  updateSchedule,
} from './schedules.js';
import { addressOf } from './sender-task.js';

const tag = 'Agent schedules and triggers';
const ALL = `${AGENT_PATH}/schedules`;
const ONE = `${AGENT_PATH}/schedules/{schedule}`;

export function scheduleRoutes(deps: Deps): Route[] {
  const { db } = deps;
  const scheduleAt = async (
    request: AgentAddress & { params: { schedule: string } },
  ): Promise<Owner & { routine: Routine }> => {
    const agent = await agentAt(db, request);
    const routine = await getSchedule(db, agent, request.params.schedule);
    return { agent, caller: request.caller, routine };
  };
  return [
    route({
      method: 'post',
      path: ALL,
      tag,
      summary: 'Send an agent a message on a cron schedule',
      status: 201,
      body: newScheduleSchema,
      reply: scheduleSchema,
      async handle(request) {
        const owner = { agent: await agentAt(db, request), caller: request.caller };
        return presentSchedule(deps, owner.agent, await createSchedule(deps, owner, request.body));
      },
    }),
    route({
      method: 'get',
      path: ALL,
      tag,
      summary: "List an agent's schedules",
      query: offsetPage,
      reply: z.object({ schedules: z.array(scheduleSchema) }),
      async handle(request) {
        const agent = await agentAt(db, request);
        const { skip, limit } = request.query;
        const routines = await schedulesOf(db, agent).offset(skip).limit(limit).execute();
        return { schedules: routines.map((routine) => presentSchedule(deps, agent, routine)) };
      },
    }),
    route({
      method: 'get',
      path: ONE,
      tag,
      summary: 'Get a schedule',
      reply: scheduleSchema,
      async handle(request) {
        const { agent, routine } = await scheduleAt(request);
        return presentSchedule(deps, agent, routine);
      },
    }),
    route({
      method: 'patch',
      path: ONE,
      tag,
      summary: 'Change a schedule',
      body: scheduleChangesSchema,
      reply: scheduleSchema,
      async handle(request) {
        const { routine, ...owner } = await scheduleAt(request);
        const updated = await updateSchedule(deps, owner, routine, request.body);
        return presentSchedule(deps, owner.agent, updated);
      },
    }),
    route({
      method: 'post',
      path: `${ONE}/toggle`,
      tag,
      summary: 'Turn a schedule off if it is on, and on if it is off',
      body: z.strictObject({ enabled: z.boolean().optional().describe('Sets it instead.') }),
      reply: scheduleSchema,
      async handle(request) {
        const { routine, ...owner } = await scheduleAt(request);
        const { enabled = routine.status !== 'running' } = request.body;
        const updated = await updateSchedule(deps, owner, routine, { enabled });
        return presentSchedule(deps, owner.agent, updated);
      },
    }),
    route({
      method: 'delete',
      path: ONE,
      tag,
      summary: 'Delete a schedule',
      status: 204,
      handle: async (request) =>
        deleteRoutine(deps, addressOf((await scheduleAt(request)).routine)),
    }),
    route({
      method: 'get',
      path: `${ONE}/executions`,
      tag,
      summary: "What became of each of a schedule's due times, newest first",
      query: executionsQuery,
      reply: executionsSchema,
      handle: async (request) =>
        listExecutions(db, (await scheduleAt(request)).routine, request.query),
    }),
  ];
}
