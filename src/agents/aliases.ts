import { invalid } from '../platform/errors.js';
import { isJsonObject, type JsonObject } from '../platform/json.js';

const ALIASES = new Map([
  ['systemPrompt', 'system_prompt'],
  ['flowType', 'flow_type'],
  ['maxSteps', 'max_steps'],
  ['maxTokens', 'max_tokens'],
  ['nativeTools', 'native_tools'],
  ['mcpServers', 'mcp_servers'],
  ['outputSchemas', 'output_schemas'],
  ['structured_message_template_refs', 'output_schemas'],
]);

/** An agent written with another product's field names, in Rondo's. */
export function withOwnNames(body: unknown): unknown {
  if (!isJsonObject(body)) return body;
  const agent = renamed(Object.entries(body));
  if (!isJsonObject(agent.model)) return agent;
  const { max_steps, ...model } = renamed(Object.entries(agent.model));
  const lifted: [string, unknown][] = max_steps === undefined ? [] : [['max_steps', max_steps]];
  return renamed([...Object.entries({ ...agent, model }), ...lifted]);
}

function renamed(entries: [string, unknown][]): JsonObject {
  const fields = new Map<string, unknown>();
  for (const [given, value] of entries) {
    const name = ALIASES.get(given) ?? given;
    if (fields.has(name)) throw invalid('invalid_agent', `"${name}" is given twice.`);
    fields.set(name, value);
  }
  return Object.fromEntries(fields);
}
