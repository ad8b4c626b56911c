import type { Scene } from './every-feature.js';
import { waitFor } from './wait.js';

/** One more than an agent is told of without ranking them by their embeddings. */
const SKILL_COUNT = 51;

export async function useAgents(scene: Scene) {
  const { c, mark } = scene;
  const helper = { name: 'helper', description: mark, system_prompt: 'You help.' };
  const { id } = await c.post(`agents/${c.name}`, helper);
  const [investigated, inbox] = await Promise.all([investigate(scene), useInbox(scene, id)]);
  return { agentId: id as string, ...investigated, ...inbox };
}

async function investigate({ c, mark }: Scene) {
  for (let n = 0; n < SKILL_COUNT; n++) {
    await c.post(`skills/${c.name}`, { name: `skill-${n}`, description: 'Use it.', content: mark });
  }
  await c.post(`schemas/${c.name}`, {
    id: 'finding',
    description: mark,
    schema: { type: 'object', properties: { summary: { type: 'string' } } },
    field_guards: [{ kind: 'Regex', fields: ['summary'], pattern: '\\d{4}', on_match: 'redact' }],
  });
  await c.post(`agents/${c.name}`, {
    name: 'investigator',
    system_prompt: 'You investigate.',
    flow_type: 'coordinator',
    tools: ['workspace_write', 'memory_write', 'ask_user', 'skill'],
    output_schemas: ['finding'],
  });
  const { trajectory_id } = await c.start('investigator', { message: mark });
  const question = await waitFor(async () => (await c.get(`questions/${c.name}`))[0]);
  await c.post(`questions/${c.name}/${question.id}/answer`, { answer: mark });
  const { status, error } = await c.ended(trajectory_id);
  if (status !== 'completed') throw new Error(`The agent's run is ${status}: ${error}`);
  return { agentRun: trajectory_id as string, question: question.id as string };
}

async function useInbox({ c, outside, mark }: Scene, agentId: string) {
  const path = `/v1/agent/${agentId}`;
  const message = await c.post(`${path}/messages`, { content: mark });
  await waitFor(async () => (await c.get(`${path}/messages`)).messages.length === 2);

  await waitFor(() => outside.discord.connected());
  const user = outside.discord.user('tester');
  user.write(`!link ${(await c.post(`${path}/discord/link`)).code}`);
  await waitFor(() => user.heard().length === 1);
  user.write('Hello from Discord');
  await waitFor(() => user.heard().length === 2);
  const unlinked = await c.post(`agents/${c.name}`, { name: 'new', system_prompt: 'You help.' });
  await c.post(`/v1/agent/${unlinked.id}/discord/link`);

  const automation = { message_template: mark, enabled: false };
  const schedule = { ...automation, name: 'new-year', cron_expression: '0 9 1 1 *' };
  return {
    message: message.id as string,
    schedule: (await c.post(`${path}/schedules`, schedule)).id as string,
    trigger: (await c.post(`${path}/triggers`, { ...automation, name: 'poke' })).id as string,
  };
}
