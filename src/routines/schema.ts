import { z } from 'zod';
import { ignoring, jsonObject, recordOf, secretName, slug } from '../platform/validation.js';
import { webhookSecret, webhookUrl } from '../runs/run-request.js';
import { cadenceSchema, storedCadenceSchema } from '../time/cadence.js';
import { OVERLAP_POLICIES, ROUTINE_STATUSES } from './tables.js';
import { triggerSchema } from './trigger.js';

const YEAR_SECS = 366 * 24 * 3600;

export const guardrailsSchema = z.strictObject({
  timeout_secs: z.number().min(0.001).max(YEAR_SECS).optional(),
  max_tokens: z.int().min(1).optional(),
  max_tool_calls: z.int().min(0).optional(),
  allowed_tools: z.array(z.string().min(1).max(200)).max(500).optional(),
  rate_limit: z
    .strictObject({
      max_runs: z.int().min(1).max(100_000),
      window_secs: z.number().min(0.001).max(YEAR_SECS),
    })
    .optional(),
});

const fields = z.strictObject({
  name: slug,
  title: z.string().trim().min(1).max(200).nullish(),
  description: z.string().max(10_000).nullish(),
  cadence: cadenceSchema.nullish(),
  trigger: triggerSchema.nullish(),
  init_params_overrides: jsonObject.nullish(),
  secret_params: recordOf(secretName, z.string().nullable()).nullish(),
  webhook_url: webhookUrl.nullish(),
  webhook_secret: webhookSecret.nullish(),
  paused: z.boolean().optional(),
  status: z.enum(ROUTINE_STATUSES).optional(),
  overlap_policy: z.enum(OVERLAP_POLICIES).optional(),
  catchup_window_secs: z.int().min(1).max(YEAR_SECS).optional(),
  guardrails: guardrailsSchema.nullish(),
  run_as: z.string().max(100).nullish(),
  failing_after: z.int().min(1).max(1_000_000).optional(),
});

const managed = z.object({
  id: z.int(),
  task_name: z.string(),
  collection_name: z.string(),
  cadence_description: z.string().nullable(),
  last_run_at: z.string().nullable(),
  next_run_at: z.string().nullable(),
  last_outcome: z.string().nullable(),
  consecutive_failures: z.int(),
  warnings: z.array(z.string()),
  schedule_id: z.string().nullable(),
  created_at: z.string(),
  updated_at: z.string(),
});

export const newRoutineSchema = ignoring(Object.keys(managed.shape), fields);
export const routineChangesSchema = ignoring(Object.keys(managed.shape), fields.partial());

export const routineSchema = fields
  .required()
  .extend({ ...managed.shape, cadence: storedCadenceSchema.nullable() });

export type NewRoutine = z.output<typeof newRoutineSchema>;
export type RoutineChanges = z.output<typeof routineChangesSchema>;
export type RoutineReply = z.input<typeof routineSchema>;
