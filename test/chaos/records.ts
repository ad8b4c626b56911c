import { messagesPath } from './errands.js';
import type { World } from './world.js';

export type Records = Awaited<ReturnType<typeof readRecords>>;

/** Rondo's account of what happened, read through its API as a user would. */
export async function readRecords(world: World) {
  const { client, collection, journal } = world;
  const c = collection.name;
  const runs = await client.list(
    `runs/${c}`,
    (run) => `before=${run.trajectory_id}`,
    'trajectories',
  );
  const ledgers = new Map<string, any[]>();
  for (const { name, path } of journal.timed) {
    const next = (fire: any) => `before=${fire.due_at}&before_id=${fire.id}`;
    ledgers.set(name, await client.list(`${path}/fires`, next));
  }
  return {
    runs,
    runsByTicket: groupBy(runs, (run) => run.init_params.ticket),
    ledgers,
    events: await client.list(`events/${c}`, (event) => `before=${event.seq}`),
    messages: await client.list(await messagesPath(world), ({ id }) => `after=${id}`, 'messages'),
    recommendations: await client.list(`recommendations/${c}`, ({ id }) => `before=${id}`),
    routines: await client.list(`routines/${c}`, ({ id }) => `after=${id}`),
  };
}

/** Gives a function from a key to the items that have it. */
export function groupBy<T>(items: T[], keyOf: (item: T) => unknown) {
  const groups = new Map<unknown, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(item);
  }
  return (key: unknown) => groups.get(key) ?? [];
}
