import { createHmac } from 'node:crypto';
import { waitFor } from '../support/wait.js';
import { callingOut, EVENT_TYPE, HOOK_PATH } from './scenario.js';
import { SECRETS } from './secrets.js';
import type { OwedRun, World } from './world.js';

/** One thing that a client wants done. Its ticket is also its idempotency key. */
export type Errand = (world: World, ticket: string) => Promise<unknown>;

const DAY_SECS = 86_400;

const keyed = (ticket: string) => ({ headers: { 'idempotency-key': ticket } });

async function startRun(
  { client, collection, journal }: World,
  task: string,
  ticket: string,
  { status = 'completed', route = 'run', params = {}, ...fields }: Record<string, any> = {},
) {
  const body = { init_params: { ticket, ...params }, ...fields };
  const reply = await client.post(`${route}/${collection.name}/${task}`, body, keyed(ticket));
  const owed: OwedRun = { status, trajectoryId: reply.trajectory_id };
  if (fields.webhook_url) owed.hasCallback = true;
  if (route === 'run-sync') owed.shown = reply.trajectory;
  journal.runs.set(ticket, owed);
  return reply.trajectory_id as string;
}

function acceptEvent({ journal }: World, ticket: string, { event_id }: { event_id: string }) {
  journal.eventIds.set(ticket, event_id);
  journal.runs.set(ticket, { status: 'completed' });
}

async function review(world: World, ticket: string, decision: 'approve' | 'reject') {
  const { client, collection, journal } = world;
  const path = `recommendations/${collection.name}`;
  const trajectoryId = await startRun(world, 'recommend', ticket);
  const { id } = await waitFor(
    async () => (await client.get(`${path}?trajectory_id=${trajectoryId}`))[0],
    { timeoutMs: 300_000, intervalMs: 1000 },
  );
  await client.post(`${path}/${id}/${decision}`, {}, { ifRepeated: 409 });
  journal.decisions.set(ticket, decision);
}

/** Creates a routine that is never due, changes its cadence, and then leaves, pauses or deletes it. */
async function editRoutine(world: World, name: string, end: 'leave' | 'pause' | 'delete') {
  const { client, collection, journal } = world;
  const path = `routines/${collection.name}/text`;
  const cadence = (every_secs: number) => ({ cadence: { type: 'interval', every_secs } });
  const everySecs = 301 * DAY_SECS;
  await client.post(path, { name, ...cadence(300 * DAY_SECS) }, { ifRepeated: 409 });
  await client.send('PATCH', `${path}/${name}`, cadence(everySecs));
  if (end === 'pause') await client.post(`${path}/${name}/pause`);
  if (end === 'delete')
    await client.send('DELETE', `${path}/${name}`, undefined, { ifRepeated: 404 });
  else journal.schedules.set(name, { everySecs, paused: end === 'pause' });
}

export const ERRANDS = {
  text: (world, ticket) => startRun(world, 'text', ticket),
  sync: (world, ticket) => startRun(world, 'text', ticket, { route: 'run-sync' }),
  calls: (world, ticket) => startRun(world, 'calls', ticket, callingOut(world)),
  failing: (world, ticket) =>
    startRun(world, 'failing', ticket, { ...callingOut(world), status: 'failed' }),
  agent: (world, ticket) => startRun(world, 'caller', ticket, { params: { message: ticket } }),
  approve: (world, ticket) => review(world, ticket, 'approve'),
  reject: (world, ticket) => review(world, ticket, 'reject'),
  'leave-routine': (world, ticket) => editRoutine(world, ticket, 'leave'),
  'pause-routine': (world, ticket) => editRoutine(world, ticket, 'pause'),
  'delete-routine': (world, ticket) => editRoutine(world, ticket, 'delete'),

  async cancel(world, ticket) {
    const fields = { ...callingOut(world), status: 'cancelled' };
    const id = await startRun(world, 'endless', ticket, fields);
    const path = `trajectory/${world.collection.name}/endless/${id}/cancel`;
    await world.client.post(path, undefined, { ifRepeated: 409 });
  },

  async 'fan-out'(world, ticket) {
    const children = ['a', 'b', 'c'].map((letter) => `${ticket}-${letter}`);
    await startRun(world, 'fan-out', ticket, { params: { children } });
    for (const child of children) world.journal.runs.set(child, { status: 'completed' });
  },

  async event(world, ticket) {
    const event = { type: EVENT_TYPE, id: ticket, payload: { ticket } };
    acceptEvent(world, ticket, await world.client.post(`events/${world.collection.name}`, event));
  },

  async hook(world, ticket) {
    const body = JSON.stringify({ ticket });
    const signature = createHmac('sha256', SECRETS.hook).update(body).digest('hex');
    const headers = {
      'x-github-event': 'push',
      'x-github-delivery': ticket,
      'x-hub-signature-256': `sha256=${signature}`,
    };
    acceptEvent(world, ticket, await world.client.post(HOOK_PATH, body, { headers }));
  },

  async message(world, ticket) {
    const path = await messagesPath(world);
    const { id } = await world.client.post(path, { content: ticket }, keyed(ticket));
    world.journal.messageIds.set(ticket, id);
  },
} satisfies Record<string, Errand>;

export async function messagesPath({ client, collection }: World) {
  const { id } = await client.get(`agents/${collection.name}/echo`);
  return `/v1/agent/${id}/messages`;
}
