import { sql, type SelectQueryBuilder } from 'kysely';
import type { Db, Tables } from '../platform/database.js';
import type { Platform } from '../platform/platform.js';
import type { Sweep } from '../platform/sweeper.js';
import type { Question } from '../questions/tables.js';
import { addReply, promptOf } from './messages.js';
import type { Message } from './tables.js';
import type { Place } from './threads.js';
import { lockTurn } from './turn-place.js';

const BATCH_SIZE = 50;

/** The oldest question in a thread that still waits for its answer. */
export async function openQuestionOf({ tx, thread }: Place): Promise<Message | undefined> {
  if (thread.turn_id === null || thread.is_interrupted) return undefined;
  return tx
    .selectFrom('messages')
    .innerJoin('questions', 'questions.id', 'messages.question_id')
    .selectAll('messages')
    .where('messages.turn_id', '=', thread.turn_id)
    .where('questions.status', '=', 'pending')
    .orderBy('messages.seq')
    .limit(1)
    .executeTakeFirst();
}

/** Posts what a turn or one of its sub-agents asks with `ask_user`, in the turn's thread. */
export function questionSweep(deps: Platform): Sweep {
  return {
    name: 'post-questions',
    everyMs: 1000,
    async run() {
      const questions = await unposted(deps.db).limit(BATCH_SIZE).execute();
      for (const question of questions) await post(deps, question);
      return questions.length === BATCH_SIZE;
    },
  };
}

function unposted(db: Db): SelectQueryBuilder<Tables, 'questions' | 'threads', Question> {
  return db
    .selectFrom('questions')
    .innerJoin('threads', 'threads.turn_id', 'questions.root_run_id')
    .selectAll('questions')
    .where('questions.status', '=', 'pending')
    .where(sql<boolean>`not exists (select from messages where question_id = questions.id)`)
    .orderBy('questions.seq');
}

function post(
  deps: Platform,
  { id, root_run_id: turnId, question, options }: Question,
): Promise<void> {
  return deps.transact(async (tx) => {
    const place = await lockTurn(deps, tx, turnId);
    if (!place || !(await unposted(tx).where('questions.id', '=', id).executeTakeFirst())) return;
    const run = tx.selectFrom('runs').select('lineage').where('id', '=', turnId);
    await addReply(place, {
      content: [question, ...options.map((option) => `- ${option}`)].join('\n'),
      metadata: JSON.stringify({ options }),
      question_id: id,
      turn_id: turnId,
      reply_to_id: await promptOf(tx, turnId),
      lineage: (await run.executeTakeFirstOrThrow()).lineage,
    });
  });
}
