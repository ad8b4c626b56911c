import type { SelectQueryBuilder } from 'kysely';
import { z } from 'zod';
import { iso } from '../platform/clock.js';
import type { Db, Tables } from '../platform/database.js';
import { notFound } from '../platform/errors.js';
import { offsetPage } from '../platform/validation.js';
import { QUESTION_STATUSES, type Question } from './tables.js';

export type NamedQuestion = Question & { task_name: string };

export const questionFilter = offsetPage.extend({
  status: z.enum(QUESTION_STATUSES).optional(),
  trajectory_id: z.string().optional().describe('Questions of this run and of its sub-agents.'),
});

export const questionSchema = z.object({
  id: z.string(),
  task_name: z.string(),
  trajectory_id: z.string(),
  root_trajectory_id: z.string(),
  question: z.string(),
  options: z.array(z.string()).describe('Suggestions; any answer is accepted.'),
  status: z.enum(QUESTION_STATUSES),
  answer: z.string().nullable(),
  answered_by: z.string().nullable(),
  created_at: z.string(),
  expires_at: z.string().nullable(),
  closed_at: z.string().nullable(),
});

function questionsOf(
  db: Db,
  collectionId: number,
): SelectQueryBuilder<Tables, 'questions' | 'runs', NamedQuestion> {
  return db
    .selectFrom('questions')
    .innerJoin('runs', 'runs.id', 'run_id')
    .selectAll('questions')
    .select('task_name')
    .where('questions.collection_id', '=', collectionId);
}

export function getQuestion(db: Db, collectionId: number, id: string): Promise<NamedQuestion> {
  return questionsOf(db, collectionId)
    .where('questions.id', '=', id)
    .executeTakeFirstOrThrow(() => notFound('question', id));
}

export function listQuestions(
  db: Db,
  collectionId: number,
  { status, trajectory_id: runId, skip, limit }: z.output<typeof questionFilter>,
): Promise<NamedQuestion[]> {
  let query = questionsOf(db, collectionId);
  if (status) query = query.where('questions.status', '=', status);
  if (runId) query = query.where((where) => where.or({ run_id: runId, root_run_id: runId }));
  return query.orderBy('questions.seq', 'desc').offset(skip).limit(limit).execute();
}

export function presentQuestion(row: NamedQuestion): z.infer<typeof questionSchema> {
  const { id, task_name, question, options, status, answer, answered_by } = row;
  return {
    ...{ id, task_name, trajectory_id: row.run_id, root_trajectory_id: row.root_run_id },
    ...{ question, options, status, answer, answered_by },
    created_at: iso(row.created_at),
    expires_at: iso(row.expires_at),
    closed_at: iso(row.closed_at),
  };
}
