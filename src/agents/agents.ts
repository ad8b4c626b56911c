import { randomUUID } from 'node:crypto';
import type { z } from 'zod';
import type { Collection } from '../collections/tables.js';
import { iso } from '../platform/clock.js';
import type { Db, Tx } from '../platform/database.js';
import { notFound } from '../platform/errors.js';
import { isJsonObject, type JsonObject } from '../platform/json.js';
import { parseInput } from '../platform/validation.js';
import { readSchemaRef } from '../schemas/schema.js';
import { lockSchemas } from '../schemas/schemas.js';
import { findTask, insertTask, removeTask, replaceTask, type TaskContent } from '../tasks/store.js';
import type { Task } from '../tasks/tables.js';
import { checkAbilities } from './check-abilities.js';
import { newAgentSchema, type agentSchema, type NewAgent } from './schema.js';
import { getAgent, listAgents, type Agent } from './store.js';
import type { AgentDeps } from './tool.js';

export async function createAgent(
  deps: AgentDeps,
  collection: Collection,
  input: NewAgent,
): Promise<Agent> {
  const { name, ...definition } = input;
  await checkAbilities(deps, definition);
  return deps.transact(async (tx) => {
    await lockSchemas(tx, collection.id, definition.output_schemas);
    const task = await insertTask(tx, collection.id, taskOf(input), 'agent');
    const row = { id: randomUUID(), task_id: task.id, definition: JSON.stringify(definition) };
    await tx.insertInto('agents').values(row).execute();
    return getAgent(tx, collection.id, name);
  });
}

export async function updateAgent(
  deps: AgentDeps,
  collection: Collection,
  agentName: string,
  changes: JsonObject,
): Promise<Agent> {
  // This may look up a host, so it is done before any row is locked.
  await checkAbilities(deps, changed(await getAgent(deps.db, collection.id, agentName), changes));
  return deps.transact(async (tx) => {
    const task = await lockTaskOf(tx, collection, agentName);
    const input = changed(await getAgent(tx, collection.id, agentName), changes);
    const { name, ...definition } = input;
    await lockSchemas(tx, collection.id, definition.output_schemas);
    await replaceTask(tx, task, taskOf(input));
    await tx
      .updateTable('agents')
      .set({ definition: JSON.stringify(definition) })
      .where('task_id', '=', task.id)
      .execute();
    return getAgent(tx, collection.id, name);
  });
}

/** Its runs and their transcripts stay. */
export function deleteAgent(deps: AgentDeps, collection: Collection, name: string): Promise<void> {
  return deps.transact(async (tx) => removeTask(tx, await lockTaskOf(tx, collection, name)));
}

export async function agentsUsingSchema(
  db: Db,
  collectionId: number,
  id: string,
): Promise<string[]> {
  const agents = await listAgents(db, collectionId);
  return agents
    .filter(({ definition }) => definition.output_schemas.map(readSchemaRef).includes(id))
    .map(({ name }) => name);
}

export function presentAgent(agent: Agent, collection: Collection): z.input<typeof agentSchema> {
  return {
    id: agent.id,
    name: agent.name,
    ...agent.definition,
    collection_name: collection.name,
    created_at: iso(agent.created_at),
    updated_at: iso(agent.updated_at),
  };
}

function changed({ name, definition }: Agent, changes: JsonObject): NewAgent {
  const model = isJsonObject(changes.model)
    ? { model: { ...definition.model, ...changes.model } }
    : {};
  return parseInput(newAgentSchema, { name, ...definition, ...changes, ...model });
}

async function lockTaskOf(tx: Tx, collection: Collection, name: string): Promise<Task> {
  const task = await findTask(tx, collection.id, name, { lock: true });
  if (task?.managed_by !== 'agent') throw notFound('agent', name);
  return task;
}

/** The task through which routines, hooks, callbacks and replays reach an agent. */
function taskOf({ name, description }: NewAgent): TaskContent {
  const agent = {
    activity: 'agent',
    agent: name,
    message_path: 'init_params.message',
    variables_path: 'init_params.variables',
    history_path: 'init_params.history',
  };
  const init_params = { message: '', variables: {}, history: [] };
  return {
    name,
    description,
    workflow: { init_params, step_configs: { agent }, steps: ['agent'] },
  };
}
