import { setTimeout as sleep } from 'node:timers/promises';
import { asText } from '../../platform/text.js';
import type { RunReply } from '../../runs/start-run.js';
import type { Trajectory } from '../../runs/trajectory.js';
import { ApiError, path } from './api.js';
import type { Call, Flag } from './command.js';
import { duration } from './input.js';

export interface WaitOptions {
  wait?: boolean;
  timeout?: number;
}

export const TIMEOUT: Flag = ['--timeout <duration>', 'stop waiting after this long', duration];
export const WAIT: Flag[] = [
  ['-w, --wait', 'show progress, print the result, and fail unless the run completes'],
  TIMEOUT,
];

const FIRST_POLL_MS = 50;
const MAX_POLL_MS = 1000;
/** A run outlives a restart of the server, and so does waiting for it. */
const MAX_OUTAGE_MS = 60_000;

/** Prints the id of a run that has just been started, or with `--wait` follows it. */
export async function reportStart(call: Call<WaitOptions>, reply: RunReply): Promise<void> {
  const { trajectory_id: id } = reply;
  if (!call.options.wait && call.options.timeout === undefined) return call.out.text(reply, id);
  call.out.note(`Started the run ${id}.`);
  await followRun(call, id);
}

/** Tells of each step as it goes, then prints the result. Throws unless the run completes. */
export async function followRun(call: Call<WaitOptions>, id: string): Promise<void> {
  const { out, options } = call;
  const deadline = Date.now() + (options.timeout ?? Infinity) * 1000;
  const told = new Set<string>();
  for (let pollMs = FIRST_POLL_MS; ; pollMs = Math.min(pollMs * 1.5, MAX_POLL_MS)) {
    const run = await readRun(call, id, deadline);
    for (const line of progressOf(run).filter((one) => !told.has(one))) {
      told.add(line);
      out.note(line);
    }
    if (run.ended_at !== null) {
      out.text(run, run.status === 'completed' ? resultOf(run) : '');
      if (run.status === 'completed') return;
      throw new Error(
        `The run ${id} ${run.status === 'failed' ? 'failed' : 'was cancelled'}: ${run.error ?? 'no reason was given.'}`,
      );
    }
    if (Date.now() >= deadline) {
      throw new Error(`The run ${id} goes on; \`rondo runs wait ${id}\` follows it again.`);
    }
    await sleep(pollMs);
  }
}

async function readRun(
  { api, out }: Call<WaitOptions>,
  id: string,
  deadline: number,
): Promise<Trajectory> {
  const giveUpAt = Math.min(deadline, Date.now() + MAX_OUTAGE_MS);
  for (let attempt = 1; ; attempt++) {
    try {
      return await api.get<Trajectory>(path`runs/{c}/${id}`);
    } catch (error) {
      const passing = error instanceof ApiError && [0, 429, 502, 503, 504].includes(error.status);
      if (!passing || Date.now() >= giveUpAt) throw error;
      if (attempt === 1) out.note(`${error.message} Trying again.`);
      await sleep(MAX_POLL_MS);
    }
  }
}

function progressOf({ steps, total_steps: names, waiting_for: waiting }: Trajectory): string[] {
  const lines = names.flatMap((name, at) => {
    const step = Object.hasOwn(steps, name) ? steps[name] : undefined;
    if (!step) return [];
    const { status, duration_seconds: secs, failed_attempts: failures } = step;
    const took = secs === null ? '' : ` in ${secs.toFixed(2)} s`;
    const retry = status === 'running' && failures > 0 ? `, attempt ${failures + 1}` : '';
    const state = step.reused_from ? `reused from ${step.reused_from}` : status + took + retry;
    return [`[${at + 1}/${names.length}] ${name} ${state}`];
  });
  if (!waiting) return lines;
  const answer = `rondo questions answer ${asText(waiting.question_id)} <answer>`;
  return [...lines, `Waiting for an answer: ${asText(waiting.question)}\n  ${answer}`];
}

/** The last step's outputs: an agent's answer, or the text if that is all, or else JSON. */
function resultOf({ steps, completed_steps: completed }: Trajectory): string {
  const last = steps[completed.at(-1) ?? ''];
  if (!last) return '';
  const { outputs, activity } = last;
  const onlyText = activity === 'litellm_chat' || Object.keys(outputs).length === 1;
  const answer = activity === 'agent' ? (outputs.output ?? outputs.text) : undefined;
  const result = answer ?? (onlyText ? outputs.text : undefined) ?? outputs;
  return typeof result === 'string' ? result : JSON.stringify(result, null, 2);
}
