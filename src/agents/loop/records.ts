import { sql } from 'kysely';
import { charge } from '../../models/budget.js';
import type { Usage } from '../../models/usage.js';
import type { Db, Tx } from '../../platform/database.js';
import { redactor } from '../../runs/secrets.js';
import type { Conversation, ToolCall, Turn } from '../tables.js';
import type { OpenAgent } from './attempt.js';

export type TurnWithCalls = Turn & { calls: ToolCall[] };

export function findConversation(db: Db, key: string): Promise<Conversation | undefined> {
  return db.selectFrom('conversations').selectAll().where('key', '=', key).executeTakeFirst();
}

/** A conversation's turns in order, from the turn `from`. */
export async function readTurns(db: Db, key: string, from = 0): Promise<TurnWithCalls[]> {
  const turns = await db
    .selectFrom('turns')
    .selectAll()
    .where('conversation_key', '=', key)
    .where('turn', '>=', from)
    .orderBy('turn')
    .execute();
  const calls = await db
    .selectFrom('tool_calls')
    .selectAll()
    .where('conversation_key', '=', key)
    .where('turn', '>=', from)
    .orderBy('turn')
    .orderBy('position')
    .execute();
  return withCalls(turns, calls);
}

const SENT_OF_TURN = ['turn', 'message', 'feedback'] as const;
const SENT_OF_CALL = ['turn', 'call_id', 'tool', 'result', 'is_error'] as const;

export type SentTurn = Pick<Turn, (typeof SENT_OF_TURN)[number]> & {
  calls: Pick<ToolCall, (typeof SENT_OF_CALL)[number]>[];
};

/** Only what the model is sent again, since each turn reads all the turns before it. */
export async function readSentTurns(db: Db, key: string, before: number): Promise<SentTurn[]> {
  const turns = await db
    .selectFrom('turns')
    .select(SENT_OF_TURN)
    .where('conversation_key', '=', key)
    .where('turn', '<', before)
    .orderBy('turn')
    .execute();
  const calls = await db
    .selectFrom('tool_calls')
    .select(SENT_OF_CALL)
    .where('conversation_key', '=', key)
    .orderBy('turn')
    .orderBy('position')
    .execute();
  return withCalls(turns, calls);
}

function withCalls<T extends { turn: number }, C extends { turn: number }>(
  turns: T[],
  calls: C[],
): (T & { calls: C[] })[] {
  const byTurn = new Map(turns.map((turn) => [turn.turn, { ...turn, calls: [] as C[] }]));
  for (const call of calls) byTurn.get(call.turn)?.calls.push(call);
  return [...byTurn.values()];
}

export async function updateTurn(
  db: Db,
  { conversation_key, turn }: Turn,
  changes: Partial<Pick<Turn, 'text' | 'verdict' | 'feedback'>> & {
    judgments?: string;
    violations?: string;
  },
): Promise<void> {
  await db
    .updateTable('turns')
    .set(changes)
    .where('conversation_key', '=', conversation_key)
    .where('turn', '=', turn)
    .execute();
}

/** Puts a model call on the accounts of the run and of the step. */
export async function spend(tx: Tx, { run, open }: OpenAgent, usage: Usage): Promise<void> {
  await charge(tx, run.id, usage);
  await tx
    .updateTable('conversations')
    .set({
      prompt_tokens: sql`prompt_tokens + ${usage.prompt_tokens}`,
      completion_tokens: sql`completion_tokens + ${usage.completion_tokens}`,
    })
    .where('key', '=', open.step.key)
    .execute();
}

/** Masks, in a conversation's tool calls, what the guards have taken out of its reply. */
export async function maskToolCalls(db: Db, key: string, texts: string[]): Promise<void> {
  if (texts.length === 0) return;
  const mask = redactor(texts);
  const calls = await db
    .selectFrom('tool_calls')
    .select(['turn', 'position', 'arguments', 'result'])
    .where('conversation_key', '=', key)
    .execute();
  for (const { turn, position, ...call } of calls) {
    const masked = { arguments: JSON.stringify(mask(call.arguments)), result: mask(call.result) };
    if (masked.arguments === JSON.stringify(call.arguments) && masked.result === call.result)
      continue;
    await db
      .updateTable('tool_calls')
      .set(masked)
      .where((where) => where.and({ conversation_key: key, turn, position }))
      .execute();
  }
}

/** Once a guarded step is over, nothing that its guards did not pass is kept. */
export async function eraseUnguardedText(db: Db, runId: string): Promise<void> {
  const guarded = db
    .selectFrom('conversations')
    .select('key')
    .where('run_id', '=', runId)
    .where('guarded', '=', true);
  await db
    .updateTable('turns')
    .set({ message: null, text: sql`case when verdict = 'accepted' then text else '' end` })
    .where('conversation_key', 'in', guarded)
    .execute();
}
