import { describe, expect, it } from 'vitest';
import { agentCollection, resultsIn, toolNames, useMockModel } from '../support/agents.js';
import { refuse, say, use } from '../support/mock-model.js';
import { startReceiver } from '../support/receiver.js';
import { apiClient, useRondo } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

const rondo = useRondo();
const mock = useMockModel();
const collection = (environment?: object) => agentCollection(rondo, mock, environment);

const LIST = 'list_available_agents';
/** A call that differs on each turn. */
const busy = ({ turn }: any) => use([LIST, { turn }]);

describe.concurrent('limits', () => {
  it('stop at max_steps', async () => {
    const c = await collection();
    const requests = await c.agent('restless', { tools: [LIST], max_steps: 3 }, busy);
    expect((await c.run('restless')).error).toContain('max_steps (3)');
    expect(requests).toHaveLength(3);
  });

  it('stop at five identical calls in a row, whatever the order of their keys', async () => {
    const c = await collection();
    const same = ({ turn }: any) => use([LIST, turn % 2 ? { a: 1, b: 2 } : { b: 2, a: 1 }]);
    const requests = await c.agent('stuck', { tools: [LIST] }, same, same, busy, same);
    expect((await c.run('stuck')).error).toContain('5 identical calls');
    expect(requests).toHaveLength(8);
  });

  it.each([
    [{ max_tokens: 40 }, 'max_tokens (40)', 3],
    [{ max_tokens: 30 }, 'max_tokens (30)', 2],
    [{ max_tool_calls: 2 }, 'max_tool_calls (2)', 3],
    [{ allowed_tools: ['ask_*'] }, 'allowed_tools', 1],
  ])('stop at the guardrail %j', async (guardrails, name, calls) => {
    const c = await collection();
    const requests = await c.agent('guarded', { tools: [LIST, 'ask_user'] }, busy);
    expect((await c.runAsRoutine('guarded', { guardrails })).error).toContain(name);
    expect(requests).toHaveLength(calls);
    expect(toolNames(requests[0]).includes(LIST)).toBe(name !== 'allowed_tools');
  });

  it('are shared with sub-agents, which cannot pass them side by side', async (test) => {
    const site = await startReceiver();
    test.onTestFinished(site.close);
    const c = await collection();
    await c.agent('worker', { tools: ['http_request'], flow_type: 'multi' }, ({ turn }: any) =>
      use(...[1, 2, 3].map((n): any => ['http_request', { url: `${site.url}/${turn}/${n}` }])),
    );
    const agents = [1, 2].map((n) => ({ agent: 'worker', message: `Part ${n}` }));
    await c.agent(
      'boss',
      { flow_type: 'coordinator' },
      use(['spawn_agents', { agents }]),
      say('Ok'),
    );
    const run = await c.runAsRoutine('boss', { guardrails: { max_tool_calls: 5 } });
    expect(run.error).toContain('max_tool_calls (5)');
    expect(site.requests.length).toBeLessThanOrEqual(4);
  });

  it("cut tools down to the key's, and check again at each call", async () => {
    const c = await collection();
    const key = await c.post(`collections/${c.name}/keys`, { name: 'narrow', tools: ['list_*'] });
    const requests = await c.agent(
      'limited',
      { tools: ['*'] },
      use([LIST], ['http_request', { url: mock.url }]),
      () => c.delete(`collections/${c.name}/keys/${key.id}`).then(() => use([LIST])),
      say('Done.'),
    );
    const started = await apiClient(rondo.url, key.token).post(`run/${c.name}/limited`);
    await c.ended(started.trajectory_id);
    expect(toolNames(requests[0])).toEqual([LIST]);
    expect(resultsIn(requests[2])).toEqual([
      '[]',
      expect.stringContaining('no tool "http_request"'),
      expect.stringContaining('may no longer use'),
    ]);
  });

  it('give a routine that runs as a read-only key no tool that writes', async () => {
    const c = await collection();
    const key = await c.post(`collections/${c.name}/keys`, { name: 'reader', read_only: true });
    const requests = await c.agent('reader', { tools: ['http_request', LIST] }, say('Done.'));
    await c.runAsRoutine('reader', { run_as: key.id });
    expect(toolNames(requests[0])).toEqual([LIST]);
  });
});

describe.concurrent('a question', () => {
  const ask = (more = {}) => use(['ask_user', { question: 'Ship it?', ...more }]);
  const echo = ({ results }: any) => say(results.join());

  it('parks the run, and the runs above it, until its one answer', async () => {
    const c = await collection();
    await c.agent('asker', { tools: ['ask_user'] }, ask({ options: ['yes', 'no'] }), echo);
    await c.agent('caller', { tools: ['run_task'] }, use(['run_task', { task: 'asker' }]), echo);
    const { trajectory_id } = await c.start('caller');
    const question = await c.question();
    expect(question).toMatchObject({ task_name: 'asker', root_trajectory_id: trajectory_id });
    for (const id of [trajectory_id, question.trajectory_id]) {
      expect(await c.trajectory(id)).toMatchObject({
        status: 'running',
        waiting_for: { type: 'question', question_id: question.id },
      });
    }
    const events = await rondo.sql('select payload from events where dedupe_key like $1', [
      `%${question.id}`,
    ]);
    expect(events).toMatchObject([{ payload: { question: 'Ship it?', options: ['yes', 'no'] } }]);

    const path = `questions/${c.name}/${question.id}/answer`;
    const other = await collection();
    const stolen = `questions/${other.name}/${question.id}/answer`;
    expect((await other.request('POST', stolen, { answer: 'no' })).status).toBe(404);
    const replies = await Promise.all(
      ['alpha', 'beta'].map((answer) => c.request('POST', path, { answer })),
    );
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 409]);
    const { answer, answered_by } = replies.find(({ status }) => status === 200)!.body;
    expect(answered_by).toBe('tester');
    const run = await c.ended(trajectory_id);
    expect(run.waiting_for).toBeNull();
    expect(JSON.parse(run.steps.agent.outputs.text).outputs.text).toBe(answer);
  });

  it('lets the agent go on when its timeout passes', async () => {
    const c = await collection();
    await c.agent('asker', { tools: ['ask_user'] }, ask({ timeout_secs: 0.2 }), echo);
    expect((await c.run('asker')).steps.agent.outputs.text).toContain('timed out');
    expect(await c.get(`questions/${c.name}`)).toMatchObject([{ status: 'expired' }]);
  });

  it('is withdrawn when its run is terminated in Temporal', async () => {
    const c = await collection();
    await c.agent('asker', { tools: ['ask_user'] }, ask());
    const { trajectory_id, workflow_id } = await c.start('asker');
    await c.question();
    await rondo.temporal.workflow.getHandle(workflow_id).terminate();
    await c.ended(trajectory_id);
    expect(await c.get(`questions/${c.name}`)).toMatchObject([{ status: 'cancelled' }]);
  });

  it("does not outlast its step's timeout_secs or the guardrail", async () => {
    const c = await collection();
    await c.agent('asker', { tools: ['ask_user'] }, ask());
    await c.createTask('hurried', {
      think: { activity: 'agent', agent: 'asker', timeout_secs: 3, continue_on_error: true },
      after: { activity: 'text_echo', text: 'went on' },
    });
    const [hurried, guarded] = await Promise.all([
      c.run('hurried'),
      c.runAsRoutine('asker', { guardrails: { timeout_secs: 3 } }),
    ]);
    expect(hurried.status).toBe('completed');
    expect(hurried.steps.think.error).toContain('timeout_secs');
    expect(guarded.error).toContain('timeout_secs');
    expect(await c.get(`questions/${c.name}?status=pending`)).toEqual([]);
  });
});

describe.concurrent('sub-agents', () => {
  const spawn = (...names: string[]) =>
    use(['spawn_agents', { agents: names.map((agent) => ({ agent, message: 'Go.' })) }]);

  it('run as children, and report to a coordinator that cannot see internal agents', async () => {
    const c = await collection();
    await c.agent('good', { description: 'Works.' }, say('A result.'));
    await c.agent('bad', { visibility: 'external' }, refuse(400, 'No.'));
    await c.agent('hidden', { visibility: 'internal' }, say('Unreached.'));
    const replies = [use([LIST]), spawn('good', 'hidden'), spawn('good', 'bad'), say('Done.')];
    const requests = await c.agent('boss', { flow_type: 'coordinator' }, ...replies);
    const run = await c.run('boss');

    const [listed, refused, spawned] = resultsIn(requests[3]);
    expect(JSON.parse(listed).map(({ name }: any) => name)).toEqual(['bad', 'good']);
    expect(refused).toContain('"hidden" is internal');
    const children = JSON.parse(spawned);
    expect(children).toMatchObject([
      { agent: 'good', status: 'completed', output: 'A result.' },
      { agent: 'bad', status: 'failed', error: expect.stringContaining('answered 400') },
    ]);
    const child = await c.trajectory(children[0].trajectory_id);
    expect(child.parent_run_id).toBe(run.trajectory_id);
    const workflow = await rondo.temporal.workflow.getHandle(child.workflow_id).describe();
    expect(workflow.parentExecution?.workflowId).toBe(run.workflow_id);
    expect(run.usage.total_tokens).toBe(5 * 15);
  });

  it('are cancelled with their parent', async () => {
    const c = await collection();
    await c.agent('asker', { tools: ['ask_user'] }, use(['ask_user', { question: 'Well?' }]));
    await c.agent('boss', { flow_type: 'coordinator' }, spawn('asker'));
    const { trajectory_id } = await c.start('boss');
    const question = await c.question();
    await c.cancel('boss', trajectory_id);
    for (const id of [trajectory_id, question.trajectory_id]) {
      expect((await c.ended(id)).status).toBe('cancelled');
    }
    expect((await c.get(`questions/${c.name}/${question.id}`)).status).toBe('cancelled');
  });

  it('nest five deep at most', async () => {
    const c = await collection();
    const requests = await c.agent('self', { flow_type: 'coordinator' }, spawn('self'), say('Ok'));
    await c.run('self');
    expect((await c.get(`runs/${c.name}`)).trajectories).toHaveLength(6);
    expect(requests.flatMap(resultsIn)[0]).toContain('RONDO_MAX_SUB_AGENT_DEPTH');
  });

  it.each([
    ['multi', 2],
    ['single', 1],
  ])('with flow_type %s, %i of two calls are open at once', async (flow_type, open) => {
    const c = await collection();
    const both = use(['ask_user', { question: 'One?' }], ['ask_user', { question: 'Two?' }]);
    const requests = await c.agent('asker', { tools: ['ask_user'], flow_type }, both, say('Ok'));
    const { trajectory_id } = await c.start('asker');
    const pending = () => c.get(`questions/${c.name}?status=pending`);
    await waitFor(async () => (await pending()).length === open);
    const times = [];
    while (times.length < 2) {
      const { id, question } = await c.question();
      times.push(await c.post(`questions/${c.name}/${id}/answer`, { answer: `${question}!` }));
    }
    await c.ended(trajectory_id);
    const overlapped = Date.parse(times[1].created_at) <= Date.parse(times[0].closed_at);
    expect(overlapped).toBe(open === 2);
    expect(resultsIn(requests[1])).toEqual(['One?!', 'Two?!']);
  });
});
