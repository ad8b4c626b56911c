import { z } from 'zod';
import { NATIVE_TOOLS } from '../models/native-tools.js';
import { ignoring, MAX_MEMBERS, recordOf, slug } from '../platform/validation.js';
import { schemaRefsSchema } from '../schemas/schema.js';
import { withOwnNames } from './aliases.js';

export const modelSchema = z.preprocess(
  (model) => (typeof model === 'string' ? { name: model } : model),
  z.strictObject({
    name: z.string().max(200).nullish(),
    temperature: z.number().min(0).max(2).nullish(),
    max_tokens: z.int().positive().nullish(),
    native_tools: z.array(z.enum(NATIVE_TOOLS)).max(100).default([]),
  }),
);

/** A list of names and globs, or the same separated by commas. */
export const toolListSchema = z.preprocess(
  (tools) => (typeof tools === 'string' ? tools.split(',').filter((tool) => tool.trim()) : tools),
  z.array(z.string().trim().min(1).max(100)).max(200),
);

const mcpServerSchema = z.strictObject({
  name: z.string().regex(/^[a-zA-Z][\w-]{0,31}$/, 'must be a short word, such as "github"'),
  url: z.url({ protocol: /^https?$/ }),
  headers: recordOf(z.string().regex(/^[\w-]+$/), z.string(), 100).default({}),
});
export type McpServer = z.infer<typeof mcpServerSchema>;

export const mcpServersSchema = z.array(mcpServerSchema).max(20);
export const flowTypeSchema = z.enum(['single', 'multi', 'coordinator']);
export const visibilitySchema = z.enum(['project', 'internal', 'external']);
export const maxStepsSchema = z.int().min(1).max(10_000);

/** All that an agent is, apart from its name. */
export const definitionSchema = z.strictObject({
  description: z.string().max(2000).default(''),
  icon: z.string().max(100).nullable().default(null),
  system_prompt: z.string().min(1),
  model: modelSchema.nullable().default(null),
  tools: toolListSchema.default([]),
  mcp_servers: mcpServersSchema.default([]),
  flow_type: flowTypeSchema.default('single'),
  visibility: visibilitySchema.default('project'),
  max_steps: maxStepsSchema.default(500),
  output_schemas: schemaRefsSchema.default([]),
});
export type Definition = z.infer<typeof definitionSchema>;
export type Abilities = Omit<Definition, 'system_prompt'>;

/** Earlier conversation, oldest first. */
export const historySchema = z
  .array(z.strictObject({ role: z.enum(['user', 'assistant']), content: z.string() }))
  .max(MAX_MEMBERS);
export type History = z.infer<typeof historySchema>;

const MANAGED_FIELDS = ['id', 'collection_name', 'created_at', 'updated_at'];

const namedSchema = z.strictObject({ name: slug, ...definitionSchema.shape });

export const newAgentSchema = z.preprocess(withOwnNames, ignoring(MANAGED_FIELDS, namedSchema));
export type NewAgent = z.output<typeof newAgentSchema>;

/** Checked as a whole agent once it is laid over the saved one. */
export const agentChangesSchema = z
  .preprocess(withOwnNames, z.looseObject({}))
  .describe('Any fields of an agent. A model given as an object is merged with the saved one.');

export const agentSchema = namedSchema.extend({
  id: z.string(),
  collection_name: z.string(),
  created_at: z.string(),
  updated_at: z.string(),
});
