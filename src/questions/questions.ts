import { QUESTION_ANSWERED } from '../../workflows/agents/contract.js';
import { recordEvent } from '../events/events.js';
import { accountsOf } from '../models/budget.js';
import { addSecs, iso } from '../platform/clock.js';
import { jsonOrNull, type Db, type Tx } from '../platform/database.js';
import { conflict } from '../platform/errors.js';
import { enqueueSignal } from '../platform/outbox.js';
import type { Platform } from '../platform/platform.js';
import { getRun } from '../runs/store.js';
import type { Run } from '../runs/tables.js';
import { getQuestion, presentQuestion, type NamedQuestion } from './store.js';
import type { Question } from './tables.js';

type Needs = Pick<Platform, 'db' | 'transact' | 'clock'>;

export interface NewQuestion {
  id: string;
  question: string;
  options: string[];
  timeoutSecs: number | undefined;
  workflowId: string;
}

/** Asked again with the same id, it gives the question as it now stands. */
export function askQuestion(deps: Needs, run: Run, input: NewQuestion): Promise<NamedQuestion> {
  const { id, question, options, timeoutSecs, workflowId } = input;
  return deps.transact(async (tx) => {
    // Under the lock, the run cannot end between this check and the insert.
    const { ended_at } = await getRun(tx, run.id, { lock: true });
    if (ended_at) throw conflict('run_has_ended', 'The run has ended.');
    const run_ids = (await accountsOf(tx, run.id)).map((account) => account.id);
    const now = deps.clock.now();
    await tx
      .insertInto('questions')
      .values({
        ...{ id, question, options, run_ids },
        collection_id: run.collection_id,
        run_id: run.id,
        root_run_id: run_ids.at(-1) ?? run.id,
        workflow_id: workflowId,
        created_at: now,
        expires_at: timeoutSecs === undefined ? null : addSecs(now, timeoutSecs),
      })
      .onConflict((on) => on.doNothing())
      .execute();
    const asked = await getQuestion(tx, run.collection_id, id);
    await showWaiting(tx, asked);
    await recordEvent(tx, {
      collectionId: run.collection_id,
      type: 'question.asked',
      payload: { question_id: id, ...presentQuestion(asked) },
      dedupeKey: `question.asked:${id}`,
      lineage: run.lineage,
    });
    return asked;
  });
}

/** The first answer stands. The run learns of it through this commit, even if Temporal is away. */
export async function answerQuestion(
  { clock }: Pick<Needs, 'clock'>,
  tx: Tx,
  {
    collectionId,
    id,
    answer,
    by,
  }: { collectionId: number; id: string; answer: string; by: string },
): Promise<NamedQuestion> {
  await getQuestion(tx, collectionId, id);
  const closed = await close(tx, id, { status: 'answered', answer, answered_by: by }, clock.now());
  const question = await getQuestion(tx, collectionId, id);
  if (!closed) throw conflict('question_closed', `The question is already ${question.status}.`);
  await enqueueSignal(tx, question.workflow_id, { name: QUESTION_ANSWERED, args: [id] });
  return question;
}

/** Ends the wait. An answer that came in the last moment still counts. */
export function expireQuestion(deps: Needs, run: Run, id: string): Promise<NamedQuestion> {
  return deps.transact(async (tx) => {
    await close(tx, id, { status: 'expired' }, deps.clock.now());
    return getQuestion(tx, run.collection_id, id);
  });
}

export async function withdrawQuestions(deps: Needs, tx: Tx, runId: string): Promise<void> {
  for (const { id } of await pendingQuestions(tx, 'run_id', runId)) {
    await close(tx, id, { status: 'cancelled' }, deps.clock.now());
  }
}

/** Oldest first. By `root_run_id`, those of a run's sub-agents are included. */
export function pendingQuestions(
  db: Db,
  by: 'run_id' | 'root_run_id',
  runId: string,
): Promise<Question[]> {
  return db
    .selectFrom('questions')
    .selectAll()
    .where(by, '=', runId)
    .where('status', '=', 'pending')
    .orderBy('seq')
    .execute();
}

async function close(
  tx: Tx,
  id: string,
  outcome: Partial<Pick<Question, 'status' | 'answer' | 'answered_by'>>,
  now: Date,
): Promise<boolean> {
  const closed = await tx
    .updateTable('questions')
    .set({ ...outcome, closed_at: now })
    .where('id', '=', id)
    .where('status', '=', 'pending')
    .returningAll()
    .executeTakeFirst();
  if (closed) await showWaiting(tx, closed);
  return closed !== undefined;
}

/** Sets `waiting_for`, on each run that the question holds up, to its oldest open question. */
async function showWaiting(tx: Tx, { run_id, root_run_id, run_ids }: Question): Promise<void> {
  await accountsOf(tx, run_id, { lock: true });
  const pending = await pendingQuestions(tx, 'root_run_id', root_run_id);
  for (const runId of run_ids) {
    const oldest = pending.find((question) => question.run_ids.includes(runId));
    const waiting = oldest && {
      type: 'question',
      question_id: oldest.id,
      question: oldest.question,
      since: iso(oldest.created_at),
    };
    await tx
      .updateTable('runs')
      .set({ waiting_for: jsonOrNull(waiting) })
      .where('id', '=', runId)
      .where('ended_at', 'is', null)
      .execute();
  }
}
