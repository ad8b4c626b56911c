import type { Generated, Selectable } from 'kysely';
import { z } from 'zod';
import type { FileChange, PullRequest } from '../github/schema.js';
import type { Json, NullableJson } from '../platform/database.js';

export const STATUSES = ['pending', 'approved', 'rejected', 'created', 'failed'] as const;
export const SOURCES = ['run', 'callback', 'tool'] as const;

export const decisionSchema = z.object({
  action: z.enum(['approve', 'reject', 'retry']),
  by: z.string(),
  key_id: z.string().nullable(),
  via: z.enum(['api', 'temporal']).describe("Through Temporal, `by` is the sender's own word."),
  at: z.string(),
  comment: z.string().nullable(),
  changes: z.record(z.string(), z.object({ from: z.string().nullable(), to: z.string() })),
});

export type Decision = z.infer<typeof decisionSchema>;

interface RecommendationsTable {
  id: string;
  seq: Generated<number>;
  collection_name: string;
  task_name: string;
  trajectory_id: string;
  /** Tells apart the recommendations of one run: `outputs`, or a tool call's key. */
  key: string;
  source: (typeof SOURCES)[number];
  lineage: number[];
  status: (typeof STATUSES)[number];
  title: string;
  body: string;
  repository_owner: string | null;
  repository_name: string | null;
  branch: string | null;
  base_branch: string | null;
  files: Json<FileChange[]>;
  file_count: number;
  /** The approval or rejection, then each retry. */
  decisions: Json<Decision[]>;
  pr: NullableJson<PullRequest>;
  error: string | null;
  created_at: Date;
  updated_at: Date;
}

declare module '../platform/database.js' {
  interface Tables {
    recommendations: RecommendationsTable;
  }
}

export type Recommendation = Selectable<RecommendationsTable>;
