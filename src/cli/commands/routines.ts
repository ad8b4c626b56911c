import type { JsonObject } from '../../platform/json.js';
import type { RoutineReply } from '../../routines/schema.js';
import type { Trajectory } from '../../runs/trajectory.js';
import { path, type Api } from '../client/api.js';
import { verb, type Flag, type Noun, type Verb } from '../client/command.js';
import { reportStart, WAIT, type WaitOptions } from '../client/follow-run.js';
import { moment, number } from '../client/input.js';
import { assertChanges, LIMIT } from '../client/resource.js';
import { CADENCE_FLAGS, ROUTINE_FLAGS, routineBody, timingOf } from './routine-flags.js';
import { REPLAY_FROM, RUN_COLUMNS, RUN_FILTERS } from './runs.js';

const EXAMPLE = 'hello/mornings';
const DRY_RUN: Flag = ['--dry-run', 'only say what would run'];
const COUNT: Flag = ['-n, --count <count>', 'how many times to list', number];

const nameOf = (routine: RoutineReply): string => `${routine.task_name}/${routine.name}`;

/** From `task/name`, or from a name that only one routine has. */
async function routeOf(api: Api, address: string, action = ''): Promise<string> {
  const [, task, name] = /^([^/]*)\/(.*)$/.exec(address) ?? [];
  if (task !== undefined && name !== undefined) return path`routines/{c}/${task}/${name}/` + action;
  const [only, ...others] = (await api.all<RoutineReply>('routines/{c}'))
    .filter((routine) => routine.name.toLowerCase() === address.toLowerCase())
    .map(nameOf);
  if (!only) throw new Error(`There is no routine "${address}".`);
  if (others.length > 0) throw new Error(`Say which one: ${[only, ...others].join(', ')}.`);
  return routeOf(api, only, action);
}

function firesWhen({ trigger, cadence_description }: RoutineReply): string | null {
  if (!trigger) return cadence_description;
  return trigger.type === 'event'
    ? `On ${trigger.event}`
    : `On hook ${trigger.hook ?? trigger.path}`;
}

function summary(done: string, routine: RoutineReply): string {
  const next = routine.next_run_at ? ` Next run: ${routine.next_run_at}.` : '';
  const state = `${done} ${nameOf(routine)} (${routine.status}): ${firesWhen(routine)}.${next}`;
  return [state, ...routine.warnings].join('\n');
}

const managing: Verb[] = [
  verb<{ task?: string }>({
    usage: 'list',
    summary: 'list the routines',
    flags: [['--task <name>', 'only the routines of this task or agent']],
    examples: ['', '--task hello'],
    run: async ({ api, out, options: { task } }) =>
      out.table(await api.all<RoutineReply>(task ? path`routines/{c}/${task}` : 'routines/{c}'), {
        ROUTINE: nameOf,
        STATUS: 'status',
        FIRES: firesWhen,
        NEXT: 'next_run_at',
        LAST: 'last_outcome',
      }),
  }),
  verb({
    usage: 'get <routine>',
    summary: 'show a routine, named as task/name or by its name alone',
    examples: [EXAMPLE],
    run: async ({ api, out }, routine) => out.record(await api.get(await routeOf(api, routine))),
  }),
  verb({
    usage: 'create <task/name>',
    summary: 'create a routine',
    flags: ROUTINE_FLAGS,
    examples: [
      `${EXAMPLE} --cron "0 9 * * mon-fri" --timezone Europe/Berlin -p name=Ada`,
      'hello/weekly --cadence weekly --day mon --at 09:30',
      "triage/issues --hook github --event-types issues -p 'message={{payload.issue.title}}'",
    ],
    async run({ api, out, options }, address) {
      const [, task, name] = /^([^/]+)\/(.+)$/.exec(address) ?? [];
      if (!task) throw new Error(`Name the task too, as in <task>/${address}.`);
      const body = { ...(await routineBody(options)), name };
      const routine = await api.post<RoutineReply>(path`routines/{c}/${task}`, body);
      out.text(routine, summary('Created', routine));
    },
  }),
  verb({
    usage: 'update <routine>',
    summary: 'change a routine; what is left out keeps its value',
    flags: ROUTINE_FLAGS,
    examples: [`${EXAMPLE} --every 15m`],
    async run({ api, out, options }, address) {
      const route = await routeOf(api, address);
      const stored = options.param ? await api.get(route) : undefined;
      const body = assertChanges(await routineBody(options, stored?.init_params_overrides));
      const routine = await api.request<RoutineReply>('PATCH', route, { body });
      out.text(routine, summary('Updated', routine));
    },
  }),
  verb({
    usage: 'delete <routine>',
    summary: 'delete a routine; its runs stay',
    examples: [EXAMPLE],
    run: async ({ api, out }, routine) =>
      out.text(await api.request('DELETE', await routeOf(api, routine)), `Deleted ${routine}.`),
  }),
  ...(
    [
      ['pause', 'Paused', 'stop a routine from firing'],
      ['resume', 'Resumed', 'let a paused routine fire again'],
      ['activate', 'Activated', 'let a draft routine fire'],
    ] as const
  ).map(([action, done, help]) =>
    verb({
      usage: `${action} <routine>`,
      summary: help,
      examples: [EXAMPLE],
      async run({ api, out }, address) {
        const routine = await api.post<RoutineReply>(await routeOf(api, address, action));
        out.text(routine, summary(done, routine));
      },
    }),
  ),
];

const inspecting: Verb[] = [
  verb({
    usage: 'runs <routine>',
    summary: "list a routine's runs, newest first",
    flags: RUN_FILTERS,
    examples: [`${EXAMPLE} --status failed`],
    async run({ api, out, options }, routine) {
      const route = await routeOf(api, routine, 'runs');
      out.table(await api.get<Trajectory[]>(route, { ...options, view: 'summary' }), RUN_COLUMNS);
    },
  }),
  verb({
    usage: 'fires <routine>',
    summary: 'list what became of each time that a routine was due',
    flags: [
      ['--outcome <outcome>', 'started, skipped or missed'],
      ['--before <time>', 'only fires due earlier', moment],
      LIMIT,
    ],
    examples: [`${EXAMPLE} --outcome missed`],
    run: async ({ api, out, options }, routine) =>
      out.table(await api.get<JsonObject[]>(await routeOf(api, routine, 'fires'), options), {
        DUE: 'due_at',
        SOURCE: 'source',
        OUTCOME: 'outcome',
        RUN: 'trajectory_id',
        REASON: (fire) => fire.detail ?? fire.reason,
      }),
  }),
  verb({
    usage: 'upcoming <routine>',
    summary: "list a routine's next due times",
    flags: [COUNT],
    examples: [`${EXAMPLE} -n 5`],
    async run({ api, out, options }, routine) {
      const times = await api.get<string[]>(await routeOf(api, routine, 'upcoming'), options);
      out.text(times, times.join('\n'));
    },
  }),
  verb({
    usage: 'preview',
    summary: 'describe a cadence and list its next times, without saving it',
    flags: [...CADENCE_FLAGS, COUNT],
    examples: ['--cron "30 2 * * *" --timezone America/New_York'],
    async run({ api, out, options }) {
      const body = { ...timingOf(options), count: options.count };
      const reply = await api.post<{ description: string; times: string[] }>(
        'cadences/preview',
        body,
      );
      out.text(reply, [reply.description, ...reply.times].join('\n'));
    },
  }),
];

interface Replayed {
  count: number;
  trajectory_ids: string[];
  refused: { trajectory_id: string; detail: string }[];
  more: boolean;
}

const starting: Verb[] = [
  verb<WaitOptions>({
    usage: 'run <routine>',
    summary: 'fire a routine now',
    flags: WAIT,
    examples: [`${EXAMPLE} --wait`],
    run: async (call, routine) =>
      reportStart(call, await call.api.post(await routeOf(call.api, routine, 'run-now'))),
  }),
  verb({
    usage: 'replay <routine>',
    summary: 'replay the failed runs that have not been replayed',
    flags: [
      ['--since <time>', 'an ISO 8601 time, a date, or a duration ago', moment],
      ['--until <time>', 'likewise', moment],
      REPLAY_FROM,
      ['--retry-replays', 'also replay the replays that failed'],
      DRY_RUN,
    ],
    examples: [`${EXAMPLE} --since 24h --dry-run`],
    async run({ api, out, options }, routine) {
      const reply = await api.post<Replayed>(await routeOf(api, routine, 'replay'), options);
      out.note(`Failed runs ${options.dry_run ? 'to replay' : 'replayed'}: ${reply.count}.`);
      out.text(reply, reply.trajectory_ids.join('\n'));
      for (const one of reply.refused) out.note(`Not ${one.trajectory_id}: ${one.detail}`);
      if (reply.more) out.note('There are more than one request takes; repeat the command.');
    },
  }),
  verb({
    usage: 'backfill <routine>',
    summary: 'run the due times in a range that never ran',
    flags: [
      ['--start <time>', 'an ISO 8601 time, a date, or a duration ago', moment],
      ['--end <time>', 'likewise (default: now)', moment],
      ['--force', 'also run times whose record has been pruned'],
      DRY_RUN,
    ],
    examples: [`${EXAMPLE} --start 7d --dry-run`],
    async run({ api, out, options }, routine) {
      if (!options.start) throw new Error('Say where the range begins, as in --start 7d.');
      const route = await routeOf(api, routine, 'backfill');
      const reply = await api.post<{ due_times: string[] }>(route, {
        end: moment('now'),
        ...options,
      });
      out.note(`Due times ${options.dry_run ? 'to run' : 'queued'}: ${reply.due_times.length}.`);
      out.text(reply, reply.due_times.join('\n'));
    },
  }),
];

export const routines: Noun = {
  name: 'routines',
  aliases: ['routine'],
  summary: 'fire tasks on a cadence, an event or a hook',
  verbs: [...managing, ...inspecting, ...starting],
};
