import { checkAbilities } from '../../src/agents/check-abilities.js';
import { agentSettings } from '../../src/agents/settings.js';
import { agentParams } from '../../src/agents/step-params.js';
import { invalid } from '../../src/platform/errors.js';
import { parseInput } from '../../src/platform/validation.js';
import { defineStep } from '../../src/tasks/step-type.js';
import { pathsIn } from '../../src/templates/template.js';
import { withTools } from '../tools/index.js';

export const agent = defineStep({
  name: 'agent',
  description:
    'Runs an agent, saved or written in place. Each model call and tool call is durable.',
  category: 'ai',
  mode: 'workflow',
  params: agentParams,
  rawParams: ['mcp_servers', 'output_schemas', 'structured_message_template_refs'],
  defaults: { maxAttempts: 6 },
  outputs: {
    text: 'The final reply.',
    output: 'The reply as a value when there is an output schema; otherwise the text.',
    schema: 'The id of the schema that the reply fits.',
    violations: 'The matches of field guards.',
    usage: "The tokens of this step's own model calls.",
  },
  async validate(config, deps) {
    const has = (param: string): boolean => (config[param] ?? config[`${param}_path`]) != null;
    if (!has('agent') && !has('instructions')) {
      throw invalid('agent_missing', 'give agent, or instructions for an agent written in place.');
    }
    const { mcp_servers, output_schemas = config.structured_message_template_refs } = config;
    // A saved agent's MCP servers, which the list may name, are not known here.
    const tools = has('agent') || pathsIn(config.tools).length > 0 ? undefined : config.tools;
    const written = parseInput(agentParams, { tools, mcp_servers, output_schemas });
    await checkAbilities(withTools(deps), written);
  },
  plan(_, { deps }) {
    const { callTimeoutSecs, historyEvents } = agentSettings(deps.config);
    return { callTimeoutSecs, historyEvents };
  },
});
