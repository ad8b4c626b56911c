import { z } from 'zod';
import { iso } from '../platform/clock.js';
import { jsonObject } from '../platform/validation.js';
import type { Edge, KnowledgeObject } from './tables.js';

export const typeName = z
  .string()
  .regex(/^[A-Za-z][\w.-]{0,63}$/, 'must be 1 to 64 letters, digits, ".", "-" or "_"');

export const objectKey = z.string().min(1).max(512);

export const newObjectSchema = z.strictObject({
  type: typeName.describe('What kind of thing it is, such as "incident".'),
  key: objectKey.nullish().describe('Your own name for it, unique within its type.'),
  title: z.string().max(1000).optional(),
  text: z.string().optional(),
  properties: jsonObject.optional(),
});

export const objectChangesSchema = newObjectSchema.partial();

export const newEdgeSchema = z.strictObject({
  type: typeName,
  from: z.string().describe("An object's id."),
  to: z.string().describe("An object's id."),
  properties: jsonObject.optional(),
});

export type NewObject = z.output<typeof newObjectSchema>;
export type ObjectChanges = z.output<typeof objectChangesSchema>;
export type NewEdge = z.output<typeof newEdgeSchema>;

export const objectSchema = z.object({
  id: z.string(),
  type: z.string(),
  key: z.string().nullable(),
  title: z.string(),
  text: z.string(),
  properties: jsonObject,
  created_at: z.string(),
  updated_at: z.string(),
});

export const edgeSchema = z.object({
  id: z.string(),
  type: z.string(),
  from: z.string(),
  to: z.string(),
  properties: jsonObject,
  created_at: z.string(),
});

export const matchSchema = objectSchema
  .pick({ id: true, type: true, key: true, title: true })
  .extend({ snippet: z.string(), score: z.number() });

export type Match = z.output<typeof matchSchema>;

export function presentObject(object: KnowledgeObject): z.output<typeof objectSchema> {
  return { ...object, created_at: iso(object.created_at), updated_at: iso(object.updated_at) };
}

export function presentEdge(edge: Edge): z.output<typeof edgeSchema> {
  const { id, type, from_id: from, to_id: to, properties } = edge;
  return { id, type, from, to, properties, created_at: iso(edge.created_at) };
}
