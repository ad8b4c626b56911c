import { z } from 'zod';
import { jsonObject } from '../platform/validation.js';
import { schemaRefsSchema } from '../schemas/schema.js';
import { textParam } from '../tasks/step-type.js';
import {
  flowTypeSchema,
  historySchema,
  maxStepsSchema,
  mcpServersSchema,
  modelSchema,
  toolListSchema,
} from './schema.js';

export const agentParams = z.object({
  agent: z.string().optional().describe('A saved agent. Fields given beside it replace its own.'),
  instructions: textParam.optional().describe("The system prompt, or an addition to the agent's."),
  message: textParam.default(''),
  variables: jsonObject.nullish().describe('Values for ${NAME} in the system prompt.'),
  history: historySchema.nullish().describe('Earlier messages of the conversation, oldest first.'),
  include_trigger: z.boolean().default(true).describe("Shows the model the event's payload."),
  model: modelSchema.optional(),
  tools: toolListSchema.optional(),
  mcp_servers: mcpServersSchema.optional(),
  flow_type: flowTypeSchema.optional(),
  max_steps: maxStepsSchema.optional(),
  output_schemas: schemaRefsSchema.optional(),
  structured_message_template_refs: schemaRefsSchema.optional().describe('As output_schemas.'),
});

export type AgentParams = z.output<typeof agentParams>;
