import { z } from 'zod';
import { iso } from '../platform/clock.js';
import type { Config } from '../platform/config.js';
import { temporalUiLink } from '../platform/temporal.js';
import { jsonObject } from '../platform/validation.js';
import { RUN_STATUSES, type Run, type StepRecord } from './tables.js';

const time = z.string();

export const labelSchema = z.object({
  key: z.string(),
  value: z.string(),
  author: z.string(),
  created: time,
});

const stepSchema = z.object({
  activity: z.string(),
  key: z.string().describe('Stable across attempts; the http step sends it as Idempotency-Key.'),
  status: z.enum(['running', 'completed', 'failed', 'skipped', 'cancelled']),
  error: z.string().nullable(),
  failed_attempts: z.int(),
  reused_from: z.string().nullable(),
  inputs: jsonObject,
  outputs: jsonObject,
  config: jsonObject,
  created: time,
  ended: time.nullable(),
  duration_seconds: z.number().nullable(),
  author: z.string(),
  origin: jsonObject,
  depends_on: z.array(z.string()),
});

export const trajectorySchema = z.object({
  trajectory_id: z.string(),
  name: z.string(),
  collection_name: z.string(),
  task_name: z.string(),
  status: z.enum(RUN_STATUSES),
  error: z.string().nullable(),
  source: z.string(),
  workflow_id: z.string(),
  run_id: z.string().nullable(),
  temporal_url: z.string().nullable(),
  triggered_by_routine_id: z.int().nullable(),
  routine_name: z.string().nullable(),
  parent_run_id: z.string().nullable(),
  replay_of: z.string().nullable(),
  waiting_for: jsonObject.nullable(),
  due_at: time.nullable(),
  created: time,
  created_at: time,
  started_at: time.nullable(),
  ended_at: time.nullable(),
  updated: time,
  duration_seconds: z.number().nullable(),
  init_params: jsonObject,
  trigger: z.unknown(),
  total_steps: z.array(z.string()),
  completed_steps: z.array(z.string()),
  steps: z.record(z.string(), stepSchema),
  step_configs: jsonObject,
  usage: jsonObject.nullable(),
  labels: z.array(labelSchema),
  webhook_url: z.string().nullable(),
  author: z.string(),
  org_id: z.null(),
  storage_path: z.string(),
  metadata_uri: z.string(),
  attributes: jsonObject,
});

export type Trajectory = z.infer<typeof trajectorySchema>;

export const SHOWN_COLUMNS = [
  'id',
  'collection_name',
  'task_name',
  'status',
  'error',
  'source',
  'workflow_id',
  'temporal_run_ids',
  'routine_id',
  'routine_name',
  'parent_id',
  'replay_of',
  'waiting_for',
  'due_at',
  'created_at',
  'started_at',
  'ended_at',
  'updated_at',
  'init_params',
  'definition',
  'usage',
  'webhook_url',
  'author',
] as const;

/** The part of a run that its trajectory shows. */
export type Shown = Pick<Run, (typeof SHOWN_COLUMNS)[number] | 'trigger'>;

export function storagePathOf(run: Shown): string {
  return `${run.collection_name}/${run.task_name}/0000`;
}

export function presentTrajectory(
  config: Config,
  run: Shown,
  steps: StepRecord[] = [],
  labels: Trajectory['labels'] = [],
): Trajectory {
  const created = iso(run.created_at);
  return {
    trajectory_id: run.id,
    name: `${run.collection_name}/${run.task_name}`,
    collection_name: run.collection_name,
    task_name: run.task_name,
    status: run.status,
    error: run.error,
    source: run.source,
    workflow_id: run.workflow_id,
    run_id: run.temporal_run_ids.at(-1) ?? null,
    temporal_url: temporalUiLink(config, run.workflow_id),
    triggered_by_routine_id: run.routine_id,
    routine_name: run.routine_name,
    parent_run_id: run.parent_id,
    replay_of: run.replay_of,
    waiting_for: run.waiting_for,
    due_at: iso(run.due_at),
    created,
    created_at: created,
    started_at: iso(run.started_at),
    ended_at: iso(run.ended_at),
    updated: iso(run.updated_at),
    duration_seconds: durationSecs(run),
    init_params: run.init_params,
    trigger: run.trigger,
    total_steps: run.definition.steps,
    completed_steps: steps.filter((step) => step.status === 'completed').map((step) => step.name),
    steps: Object.fromEntries(steps.map((step) => [step.name, presentStep(run, step)])),
    step_configs: run.definition.step_configs,
    usage: run.usage,
    labels,
    webhook_url: run.webhook_url,
    author: run.author,
    org_id: null,
    storage_path: storagePathOf(run),
    metadata_uri: 'none',
    attributes: {
      asset_type: 'activity',
      asset_filename: `${storagePathOf(run)}/${run.id}.json`,
      created,
      params: run.init_params,
    },
  };
}

function presentStep(run: Shown, step: StepRecord): z.infer<typeof stepSchema> {
  const config = run.definition.step_configs[step.name];
  return {
    activity: config?.activity ?? '',
    key: step.key,
    status: step.status,
    error: step.error,
    failed_attempts: step.failures,
    reused_from: step.reused_from,
    inputs: step.inputs,
    outputs: step.outputs,
    config: { ...config, _current_step_name: step.name },
    created: iso(step.started_at),
    ended: iso(step.ended_at),
    duration_seconds: durationSecs(step),
    author: run.author,
    origin: {},
    depends_on: [],
  };
}

export function presentLabel(label: {
  key: string;
  value: string;
  author: string;
  created_at: Date;
}): z.infer<typeof labelSchema> {
  return {
    key: label.key,
    value: label.value,
    author: label.author,
    created: iso(label.created_at),
  };
}

function durationSecs({
  started_at,
  ended_at,
}: Pick<Run, 'started_at' | 'ended_at'>): number | null {
  return started_at && ended_at ? (ended_at.getTime() - started_at.getTime()) / 1000 : null;
}
