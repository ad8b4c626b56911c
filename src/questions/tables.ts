import type { Generated, Selectable } from 'kysely';

export const QUESTION_STATUSES = ['pending', 'answered', 'expired', 'cancelled'] as const;

interface QuestionsTable {
  id: string;
  seq: Generated<number>;
  collection_id: number;
  run_id: string;
  /** The run at the top, when a sub-agent asks; otherwise `run_id`. */
  root_run_id: string;
  /** Every run that waits for the answer: the one that asks, then its ancestors. */
  run_ids: string[];
  /** The workflow to signal. */
  workflow_id: string;
  question: string;
  options: string[];
  status: Generated<(typeof QUESTION_STATUSES)[number]>;
  answer: string | null;
  answered_by: string | null;
  created_at: Date;
  expires_at: Date | null;
  closed_at: Date | null;
}

declare module '../platform/database.js' {
  interface Tables {
    questions: QuestionsTable;
  }
}

export type Question = Selectable<QuestionsTable>;
