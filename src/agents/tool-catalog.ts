import { z } from 'zod';
import type { JsonSchema } from '../models/call-model.js';
import { jsonObject } from '../platform/validation.js';
import type { ToolCatalog } from './tool.js';

export const toolSchema = z.object({
  name: z.string(),
  description: z.string().nullable().describe('Null when it is written for each run.'),
  writes: z.boolean(),
  parameters: jsonObject,
});

export function describeTools(tools: ToolCatalog): z.infer<typeof toolSchema>[] {
  return [...tools.values()].map(({ name, description, writes, parameters }) => ({
    name,
    description: typeof description === 'string' ? description : null,
    writes,
    parameters: jsonSchemaOf(parameters),
  }));
}

export function jsonSchemaOf(parameters: z.ZodObject): JsonSchema {
  const { $schema, ...schema } = z.toJSONSchema(parameters, {
    io: 'input',
    unrepresentable: 'any',
  });
  return schema;
}
