import { useAgents } from './every-feature-agents.js';
import type { Outside } from './every-feature-outside.js';
import { OWNER } from './github.js';
import { newCollection, type Api, type TestCollection } from './rondo-client.js';
import { waitFor } from './wait.js';

/** The secret of every hook, callback and trigger here. */
export const SECRET = 'a-secret-of-the-fixture';
export const ECHO = { say: { activity: 'text_echo', text: 'Hello' } };
export const YEARLY = { type: 'cron', expression: '0 9 1 1 *', timezone: 'Europe/Paris' };

/** The names and ids of one thing of each kind. */
export type Things = Awaited<ReturnType<typeof useEveryFeature>>['things'];

export interface Scene {
  c: TestCollection;
  outside: Outside;
  /** Text that goes into every stored thing, by which a reply shows whose data it holds. */
  mark: string;
}

/**
 * Fills a new collection through the API, and leaves nothing in it that changes by itself.
 * A new feature adds its use here: release snapshots and the bad-input test both start from this.
 */
export async function useEveryFeature(admin: Api, outside: Outside, mark: string) {
  const c = await newCollection(admin, outside.collectionEnv);
  const scene = { c, outside, mark };
  const [runs, approvals, storage, agents] = await Promise.all([
    useRuns(scene),
    useApprovals(scene),
    useStorage(scene),
    useAgents(scene),
  ]);
  const things = {
    collection: c.name,
    ...{ ...runs, ...approvals, ...storage, ...agents },
    ...(await useRoutines(scene)),
    ...(await useKeysAndTemplates(scene)),
  };
  await waitFor(async () => {
    const { trajectories } = await c.get(`runs/${c.name}?view=summary`);
    return trajectories.every((run: any) => !['pending', 'running'].includes(run.status));
  });
  return { c, things };
}

export async function completed(running: Promise<any>) {
  const run = await running;
  if (run.status !== 'completed') throw new Error(`${run.name} is ${run.status}: ${run.error}`);
  return run;
}

async function useRuns({ c, outside, mark }: Scene) {
  const form = new FormData();
  form.append('files', new Blob([mark]), 'notes.txt');
  const [file] = (await c.post('files/upload', form)).file_paths;
  await c.createTask('hello', ECHO, { mark });
  await c.createTask('tour', {
    read: { activity: 'read_text_file', path: file },
    save: { activity: 'save_text_file', text: 'Größe 🎉 {{ read.outputs.text }}' },
    fetch: { activity: 'http', url: outside.receiver.url, query: { key: '{{ secrets.KEY }}' } },
    pause: { activity: 'sleep', seconds: 0.1 },
    each: { activity: 'list_emit_await', items: [1], task_reference: { task_name: 'hello' } },
    code: { activity: 'script', code: 'console.log("hi"); return storage.get("absent").ok;' },
    emit: { activity: 'emit_event', type: 'tour.ended', payload: { mark } },
    chat: { activity: 'litellm_chat', prompt: 'Hello?' },
    judge: { activity: 'simple_judge', instruction: 'Judge this', items: ['a', 'b'] },
  });
  const callback = { webhook_url: outside.receiver.url, webhook_secret: SECRET };
  await completed(c.run('tour', { odd: 'nul \0' }, { secret_params: { KEY: SECRET } }));
  const run = await completed(c.run('hello', {}, callback));
  const path = `trajectory/${c.name}/hello/${run.trajectory_id}`;
  await c.post(`${path}/labels`, { key: 'note', value: mark });
  await waitFor(async () => (await c.get(`${path}/deliveries`)).length);
  await c.post(`${path}/replay`, { from: 'start' });

  await c.createTask('broken', { read: { activity: 'read_text_file', path: 'absent.txt' } });
  await c.run('broken');
  await c.createTask('nap', { pause: { activity: 'sleep', seconds: 86_400 } });
  const nap = await c.start('nap');
  await waitFor(async () => (await c.trajectory(nap.trajectory_id)).steps.pause);
  await c.post(`trajectory/${c.name}/nap/${nap.trajectory_id}/cancel`);
  return { file, run: run.trajectory_id, workflow: run.workflow_id };
}

async function useApprovals({ c, outside, mark }: Scene) {
  const { name: repository } = await outside.github.createRepository();
  const outputs = {
    pr_title: mark,
    pr_files: [{ path: 'a.md', content: mark, encoding: 'utf-8' }],
    repository_owner: OWNER,
    repository_name: repository,
  };
  await c.createTask('propose', { work: { activity: 'set_outputs', outputs } });
  const recommend = async (): Promise<string> => {
    const { trajectory_id } = await completed(c.run('propose'));
    return (await c.get(`recommendations/${c.name}?trajectory_id=${trajectory_id}`))[0].id;
  };
  const [approved, rejected, pending] = [await recommend(), await recommend(), await recommend()];
  const path = `recommendations/${c.name}`;
  await c.post(`${path}/${rejected}/reject`, { comment: mark });
  await c.post(`${path}/${approved}/approve`);
  await waitFor(async () => (await c.get(`${path}/${approved}`)).status === 'created');
  return { repository, recommendation: pending };
}

async function useStorage({ c, mark }: Scene) {
  await c.put(`kv/${c.name}/hello/seen`, { value: { mark }, remember_until: 'forever' });
  const note = () => c.post(`knowledge/${c.name}/objects`, { type: 'note', text: mark });
  const [from, to] = [(await note()).id, (await note()).id];
  const link = { type: 'cites', from, to, properties: { mark } };
  const edge = await c.post(`knowledge/${c.name}/edges`, link);
  return { object: from, otherObject: to, edge: edge.id };
}

async function useRoutines({ c, outside, mark }: Scene) {
  const { path } = await c.createRoutine('hello', {
    name: 'yearly',
    description: mark,
    cadence: YEARLY,
    secret_params: { KEY: SECRET },
    webhook_url: outside.receiver.url,
    webhook_secret: SECRET,
    guardrails: { timeout_secs: 600 },
  });
  await c.post(`${path}/run-now`);
  await c.post(`${path}/pause`);

  const fields = { name: 'deploys', description: mark, secret: `old-${SECRET}` };
  const hook = await c.post(`hooks/${c.name}`, { ...fields, index_context: true });
  await c.post(`hooks/${c.name}/deploys/rotate`, { secret: SECRET, grace_secs: 3600 });
  const triggered = await c.createRoutine('hello', {
    trigger: { type: 'webhook', hook: 'deploys', filter: { mark } },
  });
  const deliver = (secret: string) =>
    c.request('POST', `/hooks/${hook.id}`, { mark }, { authorization: `Bearer ${secret}` });
  await deliver('wrong');
  const { event_id } = (await deliver(SECRET)).body;
  await waitFor(async () => (await c.get(`${triggered.path}/fires`)).length);
  await waitFor(async () => (await c.get(`knowledge/${c.name}/objects?type=hook_payload`)).length);
  return { routineId: (await c.get(path)).id, hookId: hook.id, event: event_id };
}

export const blueprintOf = (task: string, description: string) => [
  {
    path: 'blueprint.yaml',
    content: [
      { kind: 'Blueprint', parameters: { text: { default: 'Hello' } } },
      {
        kind: 'Task',
        name: task,
        description,
        workflow: {
          steps: ['say'],
          step_configs: { say: { activity: 'text_echo', text: '${{ params.text }}' } },
        },
      },
    ]
      .map((document) => JSON.stringify(document))
      .join('\n---\n'),
  },
];

async function useKeysAndTemplates({ c, mark }: Scene) {
  await c.post(`templates/${c.name}`, { name: 'starter', files: blueprintOf('started', mark) });
  await c.post(`templates/${c.name}/starter/apply`);
  const spare = await c.post(`collections/${c.name}/keys`, { name: mark, tools: ['search'] });
  return { spareKey: spare.id };
}

/** Leaves runs that sleep and wait for an answer, and a callback whose receiver is down. */
export async function leaveWorkOpen({ c, outside }: Omit<Scene, 'mark'>) {
  await c.createTask('wait', { ...ECHO, pause: { activity: 'sleep', seconds: 86_400 } });
  await c.createTask('report', ECHO);
  const agent = { name: 'asker', system_prompt: 'You ask.', tools: ['ask_user'] };
  await c.post(`agents/${c.name}`, agent);
  const [sleeping, asking, reported] = await Promise.all([
    c.start('wait'),
    c.start('asker'),
    c.run('report', {}, { webhook_url: `${outside.receiver.url}/down`, webhook_secret: SECRET }),
  ]);
  const deliveries = `trajectory/${c.name}/report/${reported.trajectory_id}/deliveries`;
  await waitFor(async () => (await c.get(deliveries)).length === 2);
  await waitFor(async () => (await c.trajectory(sleeping.trajectory_id)).steps.pause);
  const question = await waitFor(
    async () => (await c.get(`questions/${c.name}?status=pending`))[0],
  );
  return {
    sleepingRun: sleeping.trajectory_id as string,
    askingRun: asking.trajectory_id as string,
    reportedRun: reported.trajectory_id as string,
    question: question.id as string,
  };
}

/** The settings that the fixture counts on. */
export const FIXTURE_ENV = {
  ENABLE_ROUTINES: 'true',
  RONDO_CALLBACK_RETRY_SECS: '0.1,86400,86400',
  // So low that an agent of a few turns moves on to a workflow of its own.
  RONDO_AGENT_HISTORY_EVENTS: '10',
};
