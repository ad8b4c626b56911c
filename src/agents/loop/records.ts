import { sql } from 'kysely';
import { charge } from '../../models/budget.js';
import type { Usage } from '../../models/usage.js';
import type { Db, Tx } from '../../platform/database.js';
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
  const byTurn = new Map(turns.map((turn) => [turn.turn, { ...turn, calls: [] as ToolCall[] }]));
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
