import type { TurnResult } from '../../../workflows/agents/contract.js';
import { assertWithinBudget } from '../../models/budget.js';
import { callModel, type ModelReply, type RequestedCall } from '../../models/call-model.js';
import { settleStep } from '../../pipeline/step-records.js';
import { sha256Hex } from '../../platform/crypto.js';
import { jsonOrNull, type Tx, outlastingOutage } from '../../platform/database.js';
import { conflict, invalid } from '../../platform/errors.js';
import { isJsonObject } from '../../platform/json.js';
import { truncate } from '../../platform/text.js';
import type { Conversation, ToolCall } from '../tables.js';
import type { OpenAgent } from './attempt.js';
import { beginConversation } from './begin.js';
import { conclude } from './conclude.js';
import { messagesOf } from './messages.js';
import {
  findConversation,
  readSentTurns,
  readTurns,
  spend,
  type TurnWithCalls,
} from './records.js';

const MAX_NAME_IN_HISTORY = 64;

/** Gets the model's reply for one turn. A reply that is on record is never asked for again. */
export async function takeTurn(agent: OpenAgent, number: number): Promise<TurnResult> {
  const { deps, run, open } = agent;
  const { key } = open.step;
  const conversation = (await findConversation(deps.db, key)) ?? (await beginConversation(agent));
  const [recorded] = await readTurns(deps.db, key, number);
  const turn = recorded ?? (await askModel(agent, conversation, number));
  await assertWithinBudget(deps.db, run);
  const tools = turn.calls.map((call) => truncate(call.tool, MAX_NAME_IN_HISTORY));
  const done = tools.length === 0 && (await conclude(agent, conversation, turn));
  return done ? { kind: 'done' } : { kind: 'more', tools, parallel: conversation.setup.parallel };
}

async function askModel(
  agent: OpenAgent,
  conversation: Conversation,
  number: number,
): Promise<TurnWithCalls> {
  const { deps, run, open, access, signal } = agent;
  const { setup, key } = conversation;
  if (number >= setup.maxSteps) {
    throw invalid('max_steps', `The agent reached its limit max_steps (${setup.maxSteps}).`);
  }
  await assertWithinBudget(deps.db, run, { spareTokens: 1 });
  const messages = messagesOf(conversation, await readSentTurns(deps.db, key, number));
  const reply = await callModel(access, { ...setup, messages, signal });
  await outlastingOutage(agent.interrupted, () =>
    deps.transact(async (tx) => {
      await spend(tx, agent, reply.usage);
      // A reply that outlives its step is paid for, but no guard would ever see or erase it.
      const step = { ...open.step, runId: run.id };
      const isOpen = await settleStep(tx, step, { status: 'running', failures: 0 });
      if (isOpen) await recordReply(tx, agent, number, reply);
    }),
  );
  open.state.failures = 0;
  const [turn] = await readTurns(deps.db, key, number);
  if (!turn) throw conflict('step_is_over', 'The step ended before the model replied.');
  return turn;
}

/** The first reply stands, should a worker that was taken for lost deliver one too. */
async function recordReply(
  tx: Tx,
  { deps, open }: OpenAgent,
  number: number,
  reply: ModelReply,
): Promise<void> {
  const { redact } = open.secrets;
  const place = { conversation_key: open.step.key, turn: number };
  const { numInsertedOrUpdatedRows } = await tx
    .insertInto('turns')
    .values({
      ...place,
      text: redact(reply.text),
      message: jsonOrNull(redact(reply.message)),
      finish_reason: reply.finishReason,
      usage: JSON.stringify(reply.usage),
      created_at: deps.clock.now(),
    })
    .onConflict((on) => on.doNothing())
    .executeTakeFirst();
  if (numInsertedOrUpdatedRows === 0n || reply.toolCalls.length === 0) return;
  let last = await streakOfTurn(tx, open.step.key, number - 1);
  const calls = redact(reply.toolCalls).map((call, position) => {
    last = streakAfter(last, call);
    const args = JSON.stringify(call.arguments ?? {});
    return { ...place, ...last, position, call_id: call.id, tool: call.name, arguments: args };
  });
  await tx.insertInto('tool_calls').values(calls).execute();
}

type Streak = Pick<ToolCall, 'fingerprint' | 'repeats'>;

function streakOfTurn(tx: Tx, key: string, turn: number): Promise<Streak | undefined> {
  return tx
    .selectFrom('tool_calls')
    .select(['fingerprint', 'repeats'])
    .where((where) => where.and({ conversation_key: key, turn }))
    .orderBy('position', 'desc')
    .limit(1)
    .executeTakeFirst();
}

/** The order of an object's keys does not make a call different. */
function streakAfter(last: Streak | undefined, call: RequestedCall): Streak {
  const sorted = (_: string, value: unknown): unknown =>
    isJsonObject(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  const fingerprint = sha256Hex(JSON.stringify([call.name, call.arguments], sorted));
  return { fingerprint, repeats: last?.fingerprint === fingerprint ? last.repeats + 1 : 1 };
}
