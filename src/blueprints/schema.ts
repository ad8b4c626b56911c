import { z } from 'zod';
import { MAX_MEMBERS } from '../platform/validation.js';

const fileSchema = z.strictObject({
  path: z.string().min(1).max(1000).describe('Named in errors. Its folder may give the kind.'),
  content: z.string(),
});

export const filesSchema = z
  .array(fileSchema)
  .min(1, 'must hold at least one file')
  .max(MAX_MEMBERS);

export const applyOptionsSchema = z.strictObject({
  set: z.record(z.string(), z.unknown()).default({}).describe('Values for its parameters.'),
  dry_run: z.boolean().default(false).describe('Check and report, but change nothing.'),
  upgrade: z.boolean().default(false).describe('Also change resources that exist and differ.'),
  prune: z.boolean().default(false).describe('Delete the resources that it does not name.'),
});

const changeSchema = z.object({
  kind: z.string(),
  name: z.string(),
  action: z.enum(['create', 'update', 'unchanged', 'skip', 'delete']),
  diff: z.string().nullable().describe('Unified, of the YAML. With skip, what upgrade would do.'),
  url: z.string().optional().describe('Of a new hook.'),
  secret: z.string().optional().describe('Of a new hook that names none; shown this once.'),
});

export const appliedSchema = z.object({ dry_run: z.boolean(), changes: z.array(changeSchema) });

export type BlueprintFile = z.output<typeof fileSchema>;
export type ApplyOptions = z.output<typeof applyOptionsSchema>;
export type Change = z.output<typeof changeSchema>;
export type Applied = z.output<typeof appliedSchema>;
