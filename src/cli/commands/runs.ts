import { basename } from 'node:path';
import type { z } from 'zod';
import type { transcriptSchema } from '../../agents/transcript.js';
import type { JsonObject } from '../../platform/json.js';
import { asText } from '../../platform/text.js';
import type { logsSchema } from '../../runs/logs.js';
import type { RunReply } from '../../runs/start-run.js';
import type { Trajectory } from '../../runs/trajectory.js';
import { path, type Api } from '../client/api.js';
import { verb, type Flag, type Noun } from '../client/command.js';
import { followRun, reportStart, TIMEOUT, WAIT, type WaitOptions } from '../client/follow-run.js';
import { pairs, readBytes, readObject, repeated } from '../client/input.js';
import { outline, table, type Columns } from '../client/output.js';
import { LIMIT } from '../client/resource.js';

const ID = '3f9c2a71d04b8e56c1a7';

export const PARAM: Flag = [
  '-p, --param <name=value>',
  'a parameter; name:=JSON for other types',
  pairs,
];
export const REPLAY_FROM: Flag = ['--from <step>', 'failed_step, start or the name of a step'];
export const RUN_FILTERS: Flag[] = [
  ['--status <status>', 'pending, running, completed, failed or cancelled'],
  ['--before <id>', 'only runs older than this one'],
  LIMIT,
];

export const RUN_COLUMNS: Columns<Trajectory> = {
  ID: 'trajectory_id',
  TASK: 'task_name',
  ROUTINE: 'routine_name',
  STATUS: (run) => (run.waiting_for ? 'waiting' : run.status),
  CREATED: 'created_at',
  SECONDS: (run) => run.duration_seconds?.toFixed(2),
  ERROR: 'error',
};

interface StartOptions extends WaitOptions {
  param?: JsonObject;
  file?: string;
  upload?: string[];
  webhook_url?: string;
  idempotency_key?: string;
}

export const runTask = verb<StartOptions>({
  usage: 'run <task>',
  summary: 'start a run of a task and print its id',
  flags: [
    PARAM,
    ['-f, --file <path>', 'the parameters as YAML or JSON; - is standard input'],
    ['--upload <path>', 'a file for init_params.file_paths; may be repeated', repeated],
    ['--webhook-url <url>', 'where to send a callback when the run ends'],
    ['--idempotency-key <key>', 'start one run however often this is repeated'],
    ...WAIT,
  ],
  examples: ['hello -p name=Ada --wait', 'resize -p width:=640 --upload photo.jpg'],
  async run(call, task) {
    const { idempotency_key: key } = call.options;
    const reply = await call.api.request<RunReply>('POST', path`run/{c}/${task}`, {
      body: await startRequest(call.options),
      headers: key ? { 'idempotency-key': key } : {},
    });
    await reportStart(call, reply);
  },
});

async function startRequest({ param, file, upload, webhook_url }: StartOptions): Promise<unknown> {
  const init_params = { ...(await readObject(file)), ...param };
  if (!upload) return { init_params, webhook_url };
  const form = new FormData();
  form.set('init_params', JSON.stringify(init_params));
  if (webhook_url) form.set('webhook_url', webhook_url);
  for (const name of upload)
    form.append('files', new Blob([await readBytes(name)]), basename(name));
  return form;
}

function getRun(api: Api, id: string): Promise<Trajectory> {
  return api.get(path`runs/{c}/${id}`);
}

/** These routes name the task, which a user should not have to. */
async function routeUnder(api: Api, id: string, action: string): Promise<string> {
  return path`trajectory/{c}/${(await getRun(api, id)).task_name}/${id}/${action}`;
}

function describeRun(run: Trajectory): string {
  const { trajectory_id, task_name, routine_name, status, error, waiting_for, source } = run;
  const { replay_of, due_at, created_at, ended_at, init_params, usage, temporal_url } = run;
  const steps = table(
    Object.entries(run.steps).map(([name, step]) => ({ name, ...step })),
    {
      STEP: 'name',
      TYPE: 'activity',
      STATUS: 'status',
      SECONDS: (step) => step.duration_seconds?.toFixed(2),
      RESULT: (step) => step.error ?? step.outputs,
    },
  );
  const about = { trajectory_id, task_name, routine_name, status, error, waiting_for, source };
  const more = { replay_of, due_at, created_at, ended_at, init_params, usage, temporal_url };
  return `${outline({ ...about, ...more })}\n\n${steps}`.trimEnd();
}

function describeTranscript({ system_prompt, messages }: z.infer<typeof transcriptSchema>): string {
  const turns = messages.map(({ role, content, tool_calls: calls = [] }) => {
    const results = calls.map(
      (call) => `${call.name}(${asText(call.arguments)})\n  ${call.result ?? '…'}`,
    );
    return [`[${role}]`, content, ...results].filter(Boolean).join('\n');
  });
  return system_prompt === null ? '' : [`[system]\n${system_prompt}`, ...turns].join('\n\n');
}

export const runs: Noun = {
  name: 'runs',
  aliases: [],
  summary: 'inspect, follow, cancel and replay runs',
  verbs: [
    verb({
      usage: 'list',
      summary: 'list runs, newest first',
      flags: [['--task <name>', 'only the runs of this task or agent'], ...RUN_FILTERS],
      examples: ['--status failed', '--task hello -n 5'],
      async run({ api, out, options }) {
        const query = { ...options, view: 'summary' };
        const page = await api.get<{ trajectories: Trajectory[] }>('runs/{c}', query);
        out.table(page.trajectories, RUN_COLUMNS);
      },
    }),
    verb({
      usage: 'get <id>',
      summary: 'show a run and its steps',
      examples: [ID],
      async run({ api, out }, id) {
        const run = await getRun(api, id);
        out.result(run, () => describeRun(run));
      },
    }),
    verb<WaitOptions>({
      usage: 'wait <id>',
      summary: 'follow a run to its end, and fail unless it completes',
      flags: [TIMEOUT],
      examples: [`${ID} --timeout 10m`],
      run: followRun,
    }),
    verb({
      usage: 'logs <id>',
      summary: "print a run's log",
      examples: [ID],
      async run({ api, out }, id) {
        const { workflow_id } = await getRun(api, id);
        const logs = await api.get<z.infer<typeof logsSchema>>(path`workflows-logs/${workflow_id}`);
        const lines = logs.events.map(
          ({ timestamp, level, step, message }) =>
            `${timestamp} ${level.padEnd(5)} ${step ? `${step}: ` : ''}${message}`,
        );
        out.text(logs, lines.join('\n'));
      },
    }),
    verb({
      usage: 'transcript <id>',
      summary: "print an agent's prompt, messages and tool calls",
      flags: [['--step <name>', 'which agent step; the latest by default']],
      examples: [ID],
      async run({ api, out, options }, id) {
        const route = await routeUnder(api, id, 'transcript');
        const transcript = await api.get<z.infer<typeof transcriptSchema>>(route, options);
        out.text(transcript, describeTranscript(transcript) || 'No agent has begun in this run.');
      },
    }),
    verb({
      usage: 'cancel <id>',
      summary: 'cancel a run',
      examples: [ID],
      run: async ({ api, out }, id) =>
        out.text(await api.post(await routeUnder(api, id, 'cancel')), `Cancelling the run ${id}.`),
    }),
    verb<WaitOptions & { from?: string }>({
      usage: 'replay <id>',
      summary: 'run again, from the failed step unless told otherwise',
      flags: [REPLAY_FROM, ...WAIT],
      examples: [`${ID} --wait`, `${ID} --from start`],
      async run(call, id) {
        const route = await routeUnder(call.api, id, 'replay');
        await reportStart(call, await call.api.post(route, { from: call.options.from }));
      },
    }),
    verb({
      usage: 'deliveries <id>',
      summary: "list the attempts to deliver a run's callback",
      examples: [ID],
      run: async ({ api, out }, id) =>
        out.table(await api.all(await routeUnder(api, id, 'deliveries')), {
          DELIVERY: 'delivery_id',
          ATTEMPT: 'attempt',
          SENT: 'sent_at',
          STATUS: 'status_code',
          ERROR: 'error',
        }),
    }),
    verb({
      usage: 'redeliver <id>',
      summary: "send a run's callback again",
      examples: [ID],
      run: async ({ api, out }, id) =>
        out.text(await api.post(await routeUnder(api, id, 'redeliver')), 'Sending it again.'),
    }),
  ],
};
