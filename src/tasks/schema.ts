import { z } from 'zod';
import { iso } from '../platform/clock.js';
import { ignoring, jsonObject, slug } from '../platform/validation.js';
import type { Task } from './tables.js';
import { workflowSchema } from './validate-workflow.js';

const MANAGED = [
  'id',
  'collection_id',
  'collection_name',
  'entity_type',
  'managed_by',
  'created_at',
  'updated_at',
];

const fields = z.strictObject({
  name: slug,
  description: z.string().max(10_000).nullish(),
  workflow: workflowSchema,
  version: z.string().max(100).nullish(),
  has_file_uploads: z.boolean().optional(),
  is_private: z.boolean().optional(),
  croissant_metadata: jsonObject.nullish(),
});

export const newTaskSchema = ignoring(MANAGED, fields);
export const taskChangesSchema = ignoring(MANAGED, fields.partial());

export type NewTask = z.output<typeof newTaskSchema>;
export type TaskChanges = z.output<typeof taskChangesSchema>;

export const taskSchema = fields.extend({
  id: z.int(),
  collection_id: z.int(),
  collection_name: z.string(),
  entity_type: z.literal('task'),
  managed_by: z.string().nullable(),
  created_at: z.string(),
  updated_at: z.string(),
});

export function presentTask(task: Task, collectionName: string): z.input<typeof taskSchema> {
  const { metadata, ...rest } = task;
  return {
    ...rest,
    ...metadata,
    collection_name: collectionName,
    entity_type: 'task',
    created_at: iso(task.created_at),
    updated_at: iso(task.updated_at),
  };
}

export const initParamsSchema = z.object({
  keys: z.array(z.object({ name: z.string(), default: z.unknown(), type_hint: z.string() })),
});

export function presentInitParams({ workflow }: Task): z.input<typeof initParamsSchema> {
  return {
    keys: Object.entries(workflow.init_params ?? {}).map(([name, value]) => ({
      name,
      default: value,
      type_hint: typeHint(value),
    })),
  };
}

function typeHint(value: unknown): string {
  if (value === null) return 'string';
  if (Array.isArray(value)) return 'array';
  return Number.isInteger(value) ? 'integer' : typeof value;
}
