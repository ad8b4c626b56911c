import { apiClient, unique, type TestCollection } from './rondo.js';
import { waitFor } from './wait.js';

export const ECHO = { echo: { activity: 'set_outputs', outputs: { got: '{{ trigger }}' } } };

/** A routine on a task of its own, which by default gives its trigger back. */
export async function routineOn(c: TestCollection, trigger: object, more = {}, steps: any = ECHO) {
  const task = unique('t');
  await c.createTask(task, steps);
  return watch(c, await c.createRoutine(task, { trigger, ...more }));
}

export function watch(c: TestCollection, routine: any) {
  /** Oldest first, once there are at least `count`. */
  const fires = (count = 0): Promise<any[]> =>
    waitFor(async () => {
      const found = await c.get(`${routine.path}/fires?limit=500`);
      return found.length >= count && found.reverse();
    });
  /** The trajectories of the fires that started, once all have ended. */
  const runs = async (count: number) => {
    const ended: any[] = [];
    // One at a time: polling for all at once would slow the runs that it waits for.
    for (const { trajectory_id } of await fires(count)) {
      if (trajectory_id) ended.push(await c.ended(trajectory_id));
    }
    return ended;
  };
  const payloads = async (count: number) =>
    (await runs(count)).map((run) => run.steps.echo.outputs.got);
  return { ...routine, fires, runs, payloads };
}

/** A hook, and a sender that has no API key. */
export async function hookOf(c: TestCollection, body: object = {}) {
  const hook = await c.post(`hooks/${c.name}`, { name: unique('h'), ...body });
  const route = `hooks/${c.name}/${hook.name}`;
  const send = (payload: unknown, headers: object = { authorization: `Bearer ${hook.secret}` }) =>
    apiClient(c.url).request('POST', new URL(hook.url).pathname, payload, headers);
  const history = (query = ''): Promise<any[]> => c.get(`${route}/events${query}`);
  return { ...hook, route, send, history, trigger: { type: 'webhook', hook: hook.name } };
}

/** Waits until the dispatcher has dealt with an event, and gives it. */
export function dispatched(c: TestCollection, eventId: string) {
  return waitFor(async () => {
    const event = await c.get(`events/${c.name}/${eventId}`);
    return event.dispatched_at && event;
  });
}

export async function publish(c: TestCollection, type: string, payload: unknown = {}) {
  return dispatched(c, (await c.post(`events/${c.name}`, { type, payload })).event_id);
}
