import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { MCPMock } from '@copilotkit/aimock';
import { describe, expect, it } from 'vitest';
import { agentCollection, resultsIn, toolNames, useMockModel } from '../support/agents.js';
import { refuse, say, use } from '../support/mock-model.js';
import { startReceiver } from '../support/receiver.js';
import { unique, useRondo } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

const rondo = useRondo();
const mock = useMockModel();
const collection = (environment?: object) => agentCollection(rondo, mock, environment);

const LIST = 'list_available_agents';
const quickRetries = { retry: { initial_interval_secs: 0.01, max_attempts: 3 } };

describe.concurrent('a saved agent', () => {
  it('is also a task, which only the agent can change', async () => {
    const c = await collection();
    const path = `agents/${c.name}/triage`;
    const saved = await c.post(`agents/${c.name}`, {
      name: 'triage',
      systemPrompt: 'Triage.',
      model: { name: 'gemini-2.5-flash', nativeTools: ['google_search'], maxSteps: 20 },
      tools: 'ask_user, http_*',
      flowType: 'multi',
    });
    expect(saved).toMatchObject({
      system_prompt: 'Triage.',
      model: { native_tools: ['google_search'] },
      tools: ['ask_user', 'http_*'],
      max_steps: 20,
      flow_type: 'multi',
      visibility: 'project',
    });
    expect(await c.patch(path, saved)).toEqual({ ...saved, updated_at: expect.any(String) });
    expect((await c.patch(path, { model: { temperature: 0 } })).model).toEqual({
      ...saved.model,
      temperature: 0,
    });
    expect((await c.request('DELETE', `tasks/${c.name}/triage`)).status).toBe(409);
    expect((await (await collection()).request('GET', path)).status).toBe(404);

    const routine = await c.createRoutine('triage', { cadence: { type: 'manual' } });
    expect((await c.request('DELETE', path)).body.routines).toEqual([routine.name]);
    await c.delete(routine.path);
    await c.patch(path, { name: 'sorter' });
    expect(await c.get(`tasks/${c.name}`)).toMatchObject([{ name: 'sorter' }]);
    await c.delete(`agents/${c.name}/sorter`);
    expect([await c.get(`agents/${c.name}`), await c.get(`tasks/${c.name}`)]).toEqual([[], []]);
  });

  const crm = { name: 'crm', url: 'http://127.0.0.1/mcp' };
  it.each([
    [{ system_prompt: undefined }, 'system_prompt is required'],
    [{ temprature: 1 }, 'temprature'],
    [{ systemPrompt: 'Again.' }, 'given twice'],
    [{ tools: ['grpah_*'] }, '"grpah_*" matches no tool'],
    [{ output_schemas: ['#/schemas/absent'] }, '"absent"'],
    [{ output_schemas: [{ schema: { type: 'nope' } }] }, 'invalid at schema'],
    [{ mcp_servers: [{ ...crm, headers: { Authorization: 'Bearer abc' } }] }, 'secrets.'],
    [{ mcp_servers: [crm, crm] }, 'Two MCP servers'],
  ])('is refused with %j', async (fields, cause) => {
    const c = await collection();
    const body = { name: 'a', system_prompt: 'Help.', ...fields };
    expect(await c.request('POST', `agents/${c.name}`, body)).toMatchObject({
      status: 400,
      body: { detail: expect.stringContaining(cause) },
    });
  });
});

describe.concurrent('the loop', () => {
  it.for(['openai/gpt-4o', 'anthropic/claude-sonnet-4-5', 'gemini/gemini-2.5-flash'])(
    'calls a tool and answers, on %s',
    async (model, { onTestFinished }) => {
      const site = await startReceiver(() => ({ body: `sunny ${mock.env.OPENAI_API_KEY}` }));
      onTestFinished(site.close);
      const c = await collection();
      const requests = await c.agent(
        'forecaster',
        { model, system_prompt: 'Serve ${CITY} in ${TYPO}.', tools: ['http_*'] },
        use(['http_request', { url: site.url }]),
        say('It is sunny.'),
      );
      const history = [{ role: 'user', content: 'Hello.' }];
      const variables = { CITY: 'Oslo' };
      const run = await c.run('forecaster', { message: 'Weather?', variables, history });

      const usage = { prompt_tokens: 20, completion_tokens: 10, total_tokens: 30 };
      expect(run).toMatchObject({
        status: 'completed',
        steps: { agent: { outputs: { text: 'It is sunny.', usage, violations: [] } } },
        usage: { ...usage, model_calls: 2, tool_calls: 1 },
      });
      expect(requests.map(toolNames)).toEqual([['http_request'], ['http_request']]);
      expect(requests[0].messages[0].content).toContain('Serve Oslo in ${TYPO}.');
      expect(JSON.stringify(requests[0].messages)).toMatch(/Hello\..*Weather\?/);
      expect(resultsIn(requests[1])[0]).toContain('sunny ********');
      expect(site.requests[0].headers['idempotency-key']).toMatch(/^\w{32}$/);
      expect(await c.transcript(run)).toMatchObject({
        system_prompt: expect.stringContaining('Serve Oslo'),
        messages: [
          { role: 'user', content: 'Hello.' },
          { role: 'user', content: 'Weather?' },
          { tool_calls: [{ arguments: { url: site.url }, is_error: false }] },
          { role: 'assistant', content: 'It is sunny.' },
        ],
      });
    },
  );

  it.each(['gpt-4o', 'claude-sonnet-4-5', 'gemini-3-pro-preview'])(
    'can offer every tool to %s, and load a skill',
    async (model) => {
      const c = await collection();
      const skill = { name: 'deploy', description: 'How to deploy', content: 'Tag first.' };
      await c.post(`skills/${c.name}`, skill);
      const replies = [use(['skill', { name: 'deploy' }]), say('Done.')];
      const requests = await c.agent('able', { model, tools: ['*'] }, ...replies);
      expect((await c.run('able')).error).toBeNull();
      expect(toolNames(requests[0])).toEqual((await c.get('tools')).map((t: any) => t.name).sort());
      expect(JSON.stringify(requests[0].tools)).toContain('deploy: How to deploy');
      expect(resultsIn(requests[1])[0]).toContain('Tag first.');
    },
  );

  it("hands a tool's error, bad arguments and unknown tools back to the model", async () => {
    const c = await collection();
    const requests = await c.agent(
      'clumsy',
      { tools: ['run_task'] },
      use(['run_task', { task: 'absent' }], ['run_task', { task: 1 }], ['ask_user']),
      { toolCalls: [{ name: 'run_task', arguments: '"text"' }] },
      say('Sorry.'),
    );
    expect((await c.run('clumsy')).status).toBe('completed');
    expect(resultsIn(requests[2])).toEqual([
      'Error: There is no task "absent".',
      'Error: task must be of type string, not number.',
      'Error: You have no tool "ask_user". Your tools are: run_task.',
      'Error: The arguments must be a JSON object.',
    ]);
  });

  it('takes an agent written in place, and expands nothing twice', async () => {
    const c = await collection();
    const cue = unique('cue');
    const requests = mock.script(cue, say('Done.'));
    await c.createTask('inline', {
      think: {
        activity: 'agent',
        instructions: `${cue} \${A} {{ init_params.text }}`,
        variables_path: 'init_params.variables',
      },
      after: { activity: 'text_echo', text_path: 'think.outputs.output' },
    });
    const run = await c.run('inline', { text: '${A}', variables: { A: '{{ date }}' } });
    expect(requests[0].messages[0].content).toBe(`${cue} {{ date }} \${A}`);
    expect(run.steps.after.outputs.text).toBe('Done.');
  });

  it('waits as a 429 asks and tries again, and gives up on a provider that stays down', async () => {
    const c = await collection();
    const times: number[] = [];
    const cue = unique('cue');
    const down = mock.script(`${cue}-down`, refuse(503, 'Overloaded'));
    mock.script(`${cue}-busy`, () =>
      times.push(Date.now()) === 1 ? refuse(429, 'Slow down', 2) : say('Done.'),
    );
    const instructions = `${cue}-{{ init_params.state }}`;
    await c.createTask('flaky', { agent: { activity: 'agent', instructions, ...quickRetries } });
    expect((await c.run('flaky', { state: 'busy' })).status).toBe('completed');
    expect(times[1] - times[0]).toBeGreaterThan(1900);
    expect((await c.run('flaky', { state: 'down' })).error).toContain('answered 503: Overloaded');
    expect(down).toHaveLength(3);
  });

  it('fails at once on a missing or refused key, naming the variable', async () => {
    const c = await collection({ ANTHROPIC_API_KEY: null, ANTHROPIC_BASE_URL: null });
    await c.agent('keyless', { model: 'claude-sonnet-4-5' }, say('Unreached.'));
    const requests = await c.agent('refused', {}, refuse(401, 'Bad key'));
    expect((await c.run('keyless')).error).toContain('ANTHROPIC_API_KEY');
    expect((await c.run('refused')).error).toContain('OPENAI_API_KEY');
    expect(requests).toHaveLength(1);
  });

  it('aborts the call in flight when the run is cancelled', async (test) => {
    const held: ServerResponse[] = [];
    const silent = createServer((_, response) => void held.push(response));
    await once(silent.listen(0, '127.0.0.1'), 'listening');
    const url = `http://127.0.0.1:${(silent.address() as AddressInfo).port}`;
    test.onTestFinished(() => void silent.close());
    const c = await collection({ ANTHROPIC_BASE_URL: url });
    await c.agent('in-model', { model: 'claude-sonnet-4-5' });
    await c.agent('in-tool', { tools: ['http_request'] }, use(['http_request', { url }]));

    for (const task of ['in-model', 'in-tool']) {
      const { trajectory_id } = await c.start(task);
      const aborted = once(await waitFor(() => held.pop()), 'close');
      await c.cancel(task, trajectory_id);
      await aborted;
      expect((await c.ended(trajectory_id)).status).toBe('cancelled');
    }
  });

  it('gives Gemini 2 its native tools as calls of their own when it has others', async () => {
    const c = await collection();
    const topic = unique('topic');
    mock.script(topic, say('Found it.'));
    const model = { name: 'gemini-2.0-flash', native_tools: ['google_search', 'url_context'] };
    const requests = await c.agent(
      'researcher',
      { model, tools: [LIST] },
      use(['google_search', { request: topic }]),
      say('Done.'),
    );
    expect((await c.run('researcher')).usage.model_calls).toBe(3);
    expect(toolNames(requests[0])).toEqual(['google_search', LIST]);
    expect(resultsIn(requests[1])[0]).toContain('Found it.');
  });

  it('offers and calls the tools of an MCP server', async ({ onTestFinished }) => {
    const server = new MCPMock()
      .addTool({ name: 'lookup', inputSchema: { type: 'object' } })
      .addTool({ name: 'erase', inputSchema: { type: 'object' } })
      .onToolCall('lookup', ({ id }: any) => {
        if (id === 0) throw new Error('Connection terminated unexpectedly');
        return `customer ${id}`;
      });
    const upstream = await server.start();
    const front = await startReceiver(async ({ method, headers, body }) => {
      if (headers.authorization !== 'Bearer crm-secret') return { status: 401 };
      const init = { method, headers: headers as any, body: body.length ? body : undefined };
      const reply = await fetch(upstream, init);
      const { status } = reply;
      return { status, headers: Object.fromEntries(reply.headers), body: await reply.text() };
    });
    onTestFinished(() => front.close().then(() => server.stop()));
    const c = await collection({ CRM_TOKEN: 'crm-secret' });
    const headers = { Authorization: 'Bearer {{ secrets.CRM_TOKEN }}' };
    const requests = await c.agent(
      'clerk',
      { mcp_servers: [{ name: 'crm', url: front.url, headers }], tools: ['crm_look*'] },
      use(['crm_lookup', { id: 7 }], ['crm_lookup', { id: 0 }]),
      say('Done.'),
    );
    expect((await c.run('clerk')).error).toBeNull();
    expect(toolNames(requests[0])).toEqual(['crm_lookup']);
    expect(resultsIn(requests[1])).toEqual([
      'customer 7',
      'Error: Connection terminated unexpectedly',
    ]);
  });
});
