import { z } from 'zod';
import { ignoring, jsonObject } from '../platform/validation.js';

const guardFields = {
  fields: z.array(z.string().min(1).max(500)).min(1).max(100),
  on_match: z.enum(['reject', 'redact', 'warn']).default('reject'),
};

const fieldGuardSchema = z.discriminatedUnion('kind', [
  z.strictObject({
    kind: z.literal('ContainsString'),
    ...guardFields,
    value: z.string().min(1).max(1000),
    case_sensitive: z.boolean().default(true),
  }),
  z.strictObject({
    kind: z.literal('Regex'),
    ...guardFields,
    pattern: z.string().min(1).max(1000),
    case_sensitive: z.boolean().default(true),
  }),
  z.strictObject({
    kind: z.literal('LLMJudge'),
    ...guardFields,
    prompt: z.string().min(1),
    model: z.string().min(1).optional(),
  }),
]);
export type FieldGuard = z.infer<typeof fieldGuardSchema>;

export const schemaIdSchema = z
  .string()
  .regex(/^[A-Za-z0-9][\w.-]{0,127}$/, 'must be letters, digits, ".", "_" or "-", 128 at most');

export const outputSchemaSchema = z.strictObject({
  kind: z.literal('AgentMessageSchema').optional(),
  id: schemaIdSchema,
  description: z.string().max(2000).optional(),
  schema: jsonObject,
  field_guards: z.array(fieldGuardSchema).max(50).default([]),
});
export type OutputSchema = z.infer<typeof outputSchemaSchema>;

export const newSchemaSchema = ignoring(['created_at', 'updated_at'], outputSchemaSchema);

/** A stored schema's id, bare or as `#/schemas/<id>`, or a schema written in place. */
const schemaRefSchema = z.union([
  z.string().min(1),
  z.strictObject({ 'ref!': z.string().min(1) }),
  outputSchemaSchema.extend({ id: schemaIdSchema.default('output') }),
]);
export type SchemaRef = z.infer<typeof schemaRefSchema>;

export const schemaRefsSchema = z.array(schemaRefSchema).max(20);

/** The id that a reference names, or the schema itself when it is written in place. */
export function readSchemaRef(ref: SchemaRef): string | OutputSchema {
  if (typeof ref === 'string') return ref.replace(/^#\/schemas\//, '');
  return 'ref!' in ref ? readSchemaRef(ref['ref!']) : ref;
}
