import { z } from 'zod';
import { fileChangeSchema, pullRequestSchema } from '../github/schema.js';
import { iso } from '../platform/clock.js';
import type { Config } from '../platform/config.js';
import { temporalUiLink } from '../platform/temporal.js';
import type { Summary } from './store.js';
import { decisionSchema, SOURCES, STATUSES, type Recommendation } from './tables.js';
import { workflowIdOf } from './workflow.js';

const optional = z.string().nullable();

export const summarySchema = z.object({
  id: z.string(),
  collection_name: z.string(),
  task_name: z.string(),
  trajectory_id: z.string(),
  source: z.enum(SOURCES),
  status: z.enum(STATUSES),
  title: z.string(),
  body: z.string(),
  repository_owner: optional,
  repository_name: optional,
  branch: optional,
  base_branch: optional,
  file_count: z.int(),
  decided_by: optional,
  decided_at: optional,
  comment: optional,
  decisions: z.array(decisionSchema).describe('The approval or rejection, then each retry.'),
  pr: pullRequestSchema.nullable(),
  error: optional.describe('Why it failed, or while `approved`, why it is waiting for GitHub.'),
  workflow_id: z.string(),
  temporal_url: optional,
  created_at: z.string(),
  updated_at: z.string(),
});

export const recommendationSchema = summarySchema.extend({ files: z.array(fileChangeSchema) });

export function presentSummary(config: Config, row: Summary): z.infer<typeof summarySchema> {
  const [decision] = row.decisions;
  const workflowId = workflowIdOf(row.id);
  return {
    ...row,
    decided_by: decision?.by ?? null,
    decided_at: decision?.at ?? null,
    comment: decision?.comment ?? null,
    workflow_id: workflowId,
    temporal_url: temporalUiLink(config, workflowId),
    created_at: iso(row.created_at),
    updated_at: iso(row.updated_at),
  };
}

export function presentRecommendation(
  config: Config,
  { files, seq, key, lineage, ...summary }: Recommendation,
): z.infer<typeof recommendationSchema> {
  return { ...presentSummary(config, summary), files };
}
