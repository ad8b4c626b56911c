import { PROMPTS } from './outside.js';
import { SECRETS } from './secrets.js';
import type { TimedRoutine, World } from './world.js';

const TICKET = '{{ init_params.ticket }}';

export const HOOK_PATH = '/hooks/chaos';
export const EVENT_TYPE = 'ticket.opened';

/** The fields of a run or a routine whose task calls out, and which asks for a callback. */
export function callingOut({ outside }: World) {
  return {
    secret_params: { OWN_TOKEN: SECRETS.secretParam },
    webhook_url: outside.callbackUrl,
    webhook_secret: SECRETS.callback,
  };
}

function tasks({ outside }: World) {
  const call = (step: string, after?: string) => ({
    activity: 'http',
    url: outside.serviceUrl,
    headers: { Authorization: '{{ secrets.SERVICE_TOKEN }} {{ secrets.OWN_TOKEN }}' },
    json: { ticket: TICKET, step, after },
  });
  return {
    text: {
      greet: { activity: 'text_template', template: `Hello, ${TICKET}` },
      sign: { activity: 'text_template', template: '{{ greet.outputs.text }}. Yours, Rondo' },
    },
    calls: {
      enter: call('enter'),
      wait: { activity: 'sleep', seconds: 2 },
      leave: call('leave', '{{ enter.outputs.body.receipt }}'),
    },
    failing: { read: { activity: 'read_text_file', path: 'no-such-file.txt' } },
    endless: { wait: { activity: 'sleep', seconds: 86_400 } },
    'fan-out': {
      each: {
        activity: 'list_emit_await',
        items_path: 'init_params.children',
        task_reference: { task_name: 'text' },
        data_mapping: { ticket: '{{ item }}' },
      },
    },
    recommend: {
      recommend: {
        activity: 'set_outputs',
        outputs: {
          pr_title: TICKET,
          pr_files: [{ path: 'ticket.txt', content: TICKET }],
          repository_owner: outside.repository.at.owner,
          repository_name: outside.repository.name,
        },
      },
    },
  };
}

/** Saves the tasks, agents, hook and routines that the traffic uses. */
export async function setUpScenario(world: World) {
  const { collection } = world;
  const c = collection.name;
  for (const [name, steps] of Object.entries(tasks(world))) {
    await collection.createTask(name, steps, { ticket: '', children: [] });
  }
  const caller = { name: 'caller', system_prompt: PROMPTS.caller, tools: ['http_request'] };
  await collection.post(`agents/${c}`, caller);
  await collection.post(`agents/${c}`, { name: 'echo', system_prompt: PROMPTS.echo });

  const hook = { name: 'chaos', provider: 'github', path: HOOK_PATH, secret: SECRETS.hook };
  await collection.post(`hooks/${c}`, hook);
  const init_params_overrides = { ticket: '{{payload.ticket}}' };
  for (const trigger of [
    { type: 'webhook', hook: hook.name },
    { type: 'event', event: EVENT_TYPE },
  ]) {
    await collection.createRoutine('text', { trigger, init_params_overrides });
  }

  // A run of `calls` takes over 2 s, so the first routine always has something to skip.
  await addTimedRoutine(world, 'calls', { name: 'skipping', policy: 'skip', everySecs: 2 });
  await addTimedRoutine(world, 'text', { name: 'buffering', policy: 'buffer_one', everySecs: 4 });
  await addTimedRoutine(world, 'text', { name: 'allowing', policy: 'allow_all', everySecs: 3 });
}

export async function addTimedRoutine(
  world: World,
  task: string,
  fields: Pick<TimedRoutine, 'name' | 'policy' | 'everySecs'>,
) {
  const { name, policy, everySecs } = fields;
  const hasCallback = task === 'calls';
  const askedAt = Date.now();
  const { path } = await world.collection.createRoutine(task, {
    name,
    cadence: { type: 'interval', every_secs: everySecs },
    overlap_policy: policy,
    init_params_overrides: { ticket: '{{schedule.name}} {{date}}T{{time}}' },
    ...(hasCallback && callingOut(world)),
  });
  const created = { askedAt, answeredAt: Date.now() };
  world.journal.timed.push({ ...fields, path, hasCallback, created });
  world.journal.schedules.set(name, { everySecs, paused: false });
}

export async function pauseTimedRoutines({ client, journal }: World) {
  for (const routine of journal.timed.filter(({ paused }) => !paused)) {
    const askedAt = Date.now();
    await client.post(`${routine.path}/pause`);
    routine.paused = { askedAt, answeredAt: Date.now() };
    journal.schedules.set(routine.name, { everySecs: routine.everySecs, paused: true });
  }
}
