import { createAgent, deleteAgent, updateAgent } from '../../agents/agents.js';
import { definitionSchema, newAgentSchema } from '../../agents/schema.js';
import { findAgent, listAgents, type Agent } from '../../agents/store.js';
import { parseInput } from '../../platform/validation.js';
import { readSchemaRef } from '../../schemas/schema.js';
import { withoutDefaults, type Kind, type Snapshot } from './kind.js';

const DEFAULTS = definitionSchema.omit({ system_prompt: true }).parse({});

/** An update merges a model with the saved one, so what is left out has to be said. */
const BARE_MODEL = { name: null, temperature: null, max_tokens: null, native_tools: [] };

function snapshotOf({ name, definition }: Agent): Snapshot {
  const model = definition.model && withoutDefaults(definition.model, BARE_MODEL);
  return { name, fields: withoutDefaults({ name, ...definition, model }, DEFAULTS) };
}

export const agentKind: Kind = {
  name: 'Agent',
  folder: 'agents',
  telltales: ['system_prompt', 'systemPrompt'],
  parse(fields) {
    const agent = parseInput(newAgentSchema, fields);
    const model = agent.model && { ...BARE_MODEL, ...agent.model };
    return {
      name: agent.name,
      needs: agent.output_schemas.map(readSchemaRef).filter((ref) => typeof ref === 'string'),
      async save({ deps, collection }, exists) {
        if (exists) await updateAgent(deps, collection, agent.name, { ...agent, model });
        else await createAgent(deps, collection, agent);
      },
    };
  },
  async find({ tx, collection }, name) {
    const agent = await findAgent(tx, collection.id, name);
    return agent && snapshotOf(agent);
  },
  list: async ({ tx, collection }) => (await listAgents(tx, collection.id)).map(snapshotOf),
  remove: ({ deps, collection }, name) => deleteAgent(deps, collection, name),
};
