import type { CallRef, Wait } from '../../../workflows/agents/contract.js';
import { newQueryStats, trackQueries } from '../../knowledge/query-tracker.js';
import { assertWithinBudget, charge } from '../../models/budget.js';
import { untilAborted } from '../../platform/concurrency.js';
import { sha256Hex } from '../../platform/crypto.js';
import { isDatabaseDown, type Db, outlastingOutage } from '../../platform/database.js';
import { invalid, messageOf } from '../../platform/errors.js';
import { asText, truncate } from '../../platform/text.js';
import { agentSettings } from '../settings.js';
import type { Setup, ToolCall } from '../tables.js';
import { Pause } from '../tool.js';
import type { OpenAgent } from './attempt.js';
import { invokeTool, type Invocation } from './invoke-tool.js';
import { guardrailAllows } from './rights.js';

type LoadedCall = ToolCall & { setup: Setup };

/** Makes one call and records its result, or says what the workflow must first wait for. */
export async function callTool(
  agent: OpenAgent,
  ref: CallRef,
  workflowId: string,
): Promise<Wait | undefined> {
  const call = await loadCall(agent.deps.db, ref);
  if (call.ended_at) return undefined;
  assertNoLimitForbids(agent, call);
  await countOnce(agent, ref);
  return settle(agent, ref, invocationOf(call, 'run', workflowId));
}

export async function resumeTool(
  agent: OpenAgent,
  ref: CallRef,
  workflowId: string,
): Promise<void> {
  const call = await loadCall(agent.deps.db, ref);
  if (!call.ended_at) await settle(agent, ref, invocationOf(call, 'resume', workflowId));
}

function loadCall(db: Db, { step, turn, position }: CallRef): Promise<LoadedCall> {
  return db
    .selectFrom('tool_calls')
    .innerJoin('conversations', 'key', 'conversation_key')
    .selectAll('tool_calls')
    .select('setup')
    .where((where) => where.and({ conversation_key: step.key, turn, position }))
    .executeTakeFirstOrThrow();
}

function invocationOf(
  call: LoadedCall,
  phase: Invocation['phase'],
  workflowId: string,
): Invocation {
  const key = sha256Hex(`${call.conversation_key}/${call.turn}/${call.position}`).slice(0, 32);
  return { setup: call.setup, name: call.tool, args: call.arguments, key, phase, workflowId };
}

function assertNoLimitForbids({ deps, run }: OpenAgent, { tool, repeats }: ToolCall): void {
  if (!guardrailAllows(run, tool)) {
    throw invalid(
      'allowed_tools',
      `The agent called "${tool}", which the guardrail allowed_tools forbids.`,
    );
  }
  if (repeats >= agentSettings(deps.config).maxIdenticalCalls) {
    const message = `The agent is in a loop: it made ${repeats} identical calls to "${tool}" in a row (RONDO_AGENT_MAX_IDENTICAL_CALLS).`;
    throw invalid('identical_calls', message);
  }
}

/**
 * Counts the call under the runs' locks, so parallel calls cannot pass the limit together. The one
 * over the limit is counted too, but never started: that is how a parent learns of it.
 */
async function countOnce(
  { deps, run }: OpenAgent,
  { step, turn, position }: CallRef,
): Promise<void> {
  const refusal = await deps.transact(async (tx) => {
    const { numUpdatedRows } = await tx
      .updateTable('tool_calls')
      .set({ started_at: deps.clock.now() })
      .where((where) => where.and({ conversation_key: step.key, turn, position }))
      .where('started_at', 'is', null)
      .executeTakeFirst();
    if (numUpdatedRows > 0n) await charge(tx, run.id, 'tool_call');
    return assertWithinBudget(tx, run).catch((error: Error) => error);
  });
  if (refusal) throw refusal;
}

/** A tool's failure is a result like any other: the model reads it and decides what to do. */
async function settle(
  agent: OpenAgent,
  { step, turn, position }: CallRef,
  invocation: Invocation,
): Promise<Wait | undefined> {
  const { deps, open, signal, interrupted } = agent;
  let text: string;
  let is_error = false;
  const work = newQueryStats();
  const beganMs = performance.now();
  try {
    const invoked = trackQueries(work, () => invokeTool(agent, invocation));
    const result = await untilAborted(invoked, signal);
    if (result instanceof Pause) return result.wait;
    text = asText(result) || 'Done.';
  } catch (error) {
    if (interrupted.aborted || isDatabaseDown(error)) throw error;
    [text, is_error] = [`Error: ${messageOf(error)}`, true];
  }
  deps.telemetry.emit('toolCall', {
    tool: invocation.setup.tools.find(({ name }) => name === invocation.name)?.name,
    keyId: agent.run.key_id,
    failed: is_error,
    durationMs: performance.now() - beganMs,
    work,
  });
  const result = shortened(
    open.secrets.redact(text),
    agentSettings(deps.config).maxToolResultChars,
  );
  await outlastingOutage(interrupted, async () => {
    await deps.db
      .updateTable('tool_calls')
      .set({ result, is_error, ended_at: deps.clock.now() })
      .where((where) => where.and({ conversation_key: step.key, turn, position }))
      .where('ended_at', 'is', null)
      .execute();
  });
  return undefined;
}

function shortened(text: string, maxChars: number): string {
  if (text.length <= maxChars) return text;
  return `${truncate(text, maxChars)}\n[Cut to ${maxChars} of ${text.length} characters.]`;
}
