import { describe, expect, it } from 'vitest';
import { agentCollection, useMockModel } from '../support/agents.js';
import { refuse, say, use } from '../support/mock-model.js';
import { unique, useRondo } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

const rondo = useRondo({ RONDO_MAX_MODEL_REPLY_BYTES: '100000' });
const mock = useMockModel();
const collection = (environment?: object) => agentCollection(rondo, mock, environment);

describe.concurrent('structured output', () => {
  const schema = {
    type: 'object',
    properties: { summary: { type: 'string' }, mood: { enum: ['good', 'bad'] } },
    required: ['summary', 'mood'],
  };
  const guard = (fields: object) => ({ fields: ['summary'], ...fields });

  it('keeps schemas that are valid, and those that agents use', async () => {
    const c = await collection();
    const path = `schemas/${c.name}/report`;
    const saved = await c.post(`schemas/${c.name}`, { id: 'report', schema });
    expect((await c.request('POST', `schemas/${c.name}`, saved)).status).toBe(409);
    expect(await c.put(path, saved)).toMatchObject({ schema, field_guards: [] });
    const field_guards = [guard({ kind: 'ContainsString', value: 'x', fields: ['sumary'] })];
    expect((await c.request('PATCH', path, { field_guards })).body.detail).toContain('"sumary"');
    await c.agent('reporter', { output_schemas: [{ 'ref!': '#/schemas/report' }] });
    expect((await c.request('DELETE', path)).body.agents).toEqual(['reporter']);
    await c.delete(`agents/${c.name}/reporter`);
    await c.delete(path);
    expect(await c.get(`schemas/${c.name}`)).toEqual([]);
  });

  it('sends a malformed reply back with its errors, and fails the run in the end', async () => {
    const c = await collection();
    await c.post(`schemas/${c.name}`, { id: 'report', schema });
    const fields = { output_schemas: [{ id: 'none', schema: { required: ['none'] } }, 'report'] };
    const good = { summary: 'Fine.', mood: 'good' };
    const learner = await c.agent('learner', fields, say({ ...good, mood: 'meh' }), say(good));
    const dunce = await c.agent('dunce', fields, say('Prose.'));

    const { outputs } = (await c.run('learner')).steps.agent;
    expect(outputs).toMatchObject({ output: good, schema: 'report' });
    expect(learner[0].messages[0].content).toContain(JSON.stringify(schema));
    expect(learner[1].messages.at(-1).content).toContain('/mood must be equal to one of');
    expect((await c.run('dunce')).error).toContain('did not fit the output schema in 3 tries');
    expect(dunce).toHaveLength(3);
  });

  it('applies to a step written in place, whose schema is checked when the task is saved', async () => {
    const c = await collection();
    const instructions = unique('cue');
    mock.script(instructions, say({ summary: 'Draft.', mood: 'good' }));
    const task = (fields: string[]) => {
      const field_guards = [{ kind: 'ContainsString', value: 'Draft', fields, on_match: 'warn' }];
      const structured_message_template_refs = [
        { kind: 'AgentMessageSchema', schema, field_guards },
      ];
      return c.createTask('inline', {
        agent: { activity: 'agent', instructions, structured_message_template_refs },
      });
    };
    await expect(task(['absent'])).rejects.toThrow(/400.*no field/);
    await task(['summary']);
    expect((await c.run('inline')).steps.agent.outputs).toMatchObject({
      output: { summary: 'Draft.' },
      violations: [{ action: 'warn' }],
    });
  });

  it('leaves redacted text nowhere, even in a malformed draft or a tool call', async () => {
    const c = await collection();
    const field_guards = [guard({ kind: 'Regex', pattern: 'ACCT-\\d+', on_match: 'redact' })];
    await c.agent(
      'leaky',
      { output_schemas: [{ schema, field_guards }], tools: ['storage_get'] },
      use(['storage_get', { key: 'ACCT-4417' }]),
      say('It is ACCT-4417.'),
      say({ summary: 'Pay ACCT-4417 now.', mood: 'bad' }),
    );
    const run = await c.run('leaky');
    expect(run.steps.agent.outputs).toMatchObject({
      output: { summary: 'Pay [REDACTED] now.' },
      violations: [{ kind: 'Regex', field: 'summary', action: 'redact' }],
    });
    const history = await rondo.temporal.workflow.getHandle(run.workflow_id).fetchHistory();
    const everything = JSON.stringify([
      run,
      await c.transcript(run),
      await c.get(`workflows-logs/${run.workflow_id}`),
      await rondo.sql('select * from turns where conversation_key = $1', [run.steps.agent.key]),
      history.events!.map((event) =>
        event.activityTaskCompletedEventAttributes?.result?.payloads?.[0].data?.toString(),
      ),
    ]);
    expect(everything).toContain('Pay [REDACTED] now.');
    expect(everything).not.toContain('ACCT-4417');
  });

  it('keeps no reply that arrives after its run has ended', async () => {
    const c = await collection();
    const field_guards = [guard({ kind: 'ContainsString', value: 'ACCT' })];
    const late = async () => {
      await c.cancel('late', (await started).trajectory_id);
      await c.ended((await started).trajectory_id);
      return say({ summary: 'ACCT-4417', mood: 'bad' });
    };
    await c.agent('late', { output_schemas: [{ schema, field_guards }] }, late);
    const started = c.start('late');
    const { trajectory_id, steps } = await c.ended((await started).trajectory_id);
    // On a slow machine the cancellation aborts the call first, and no usage ever shows.
    await waitFor(async () => (await c.trajectory(trajectory_id)).usage, { timeoutMs: 3000 }).catch(
      () => {},
    );
    const kept = 'select text from turns where conversation_key = $1';
    expect(await rondo.sql(kept, [steps.agent.key])).toEqual([]);
  });

  it.each([
    [{ judgment: 'no' }, 'completed'],
    [{ judgment: 'yes' }, 'failed'],
    ['I cannot say.', 'failed'],
  ])('when the judge says %j, the run is %s', async (judgment, status) => {
    const c = await collection();
    const prompt = unique('Does it name a customer?');
    const judged = mock.script(prompt, say(judgment));
    const field_guards = [guard({ kind: 'LLMJudge', prompt, on_match: 'reject' })];
    const reply = say({ summary: 'Ada Lovelace', mood: 'good' });
    await c.agent('judged', { output_schemas: [{ schema, field_guards }] }, reply);
    const run = await c.run('judged');
    expect(run).toMatchObject({ status, usage: { model_calls: 2 } });
    expect(judged[0].messages[1].content).toBe('Ada Lovelace');
    expect(run.steps.agent.outputs.violations).toHaveLength(status === 'failed' ? 1 : 0);
    const shown = JSON.stringify([run, await c.transcript(run)]);
    expect(shown.includes('Ada Lovelace')).toBe(status === 'completed');
  });
});

describe.concurrent('model steps', () => {
  it('judge again only the item that failed', async () => {
    const c = await collection();
    const instruction = unique('cue');
    const asked: string[] = [];
    mock.script(instruction, ({ request }: any) => {
      const item = request.messages[1].content;
      const isFirst = !asked.includes(item);
      asked.push(item);
      return item === 'b' && isFirst ? refuse(503, 'Overloaded') : say('Yes.');
    });
    await c.createTask('judge', {
      judge: { activity: 'simple_judge', instruction, items: ['a', 'b'] },
    });
    const { results } = (await c.run('judge')).steps.judge.outputs;
    expect(results).toMatchObject([{ judgment: 'yes' }, { judgment: 'yes' }]);
    expect(asked.sort()).toEqual(['a', 'b', 'b']);
  });

  it('refuse a reply over the limit, by name and at once', async () => {
    const c = await collection();
    const prompt = unique('cue');
    const requests = mock.script(prompt, say('x'.repeat(100_001)));
    await c.createTask('chat', { chat: { activity: 'litellm_chat', prompt } });
    expect((await c.run('chat')).error).toContain('RONDO_MAX_MODEL_REPLY_BYTES');
    expect(requests).toHaveLength(1);
  });

  it('chat, then judge each item, on the account of the run', async () => {
    const c = await collection();
    const cue = unique('cue');
    const chats = mock.script(`${cue} write`, say('A poem.'));
    mock.script(`${cue} rate`, ({ request }: any) =>
      say({ score: request.messages[1].content.length, explanation: 'Its length.' }),
    );
    mock.script(`${cue} sort`, say({ judgment: 'Verse' }));
    const judge = { activity: 'simple_judge', model: 'claude-haiku-4-5' };
    await c.createTask('poet', {
      write: { activity: 'litellm_chat', prompt: `${cue} write`, temperature: 0.2 },
      rate: {
        ...judge,
        instruction: `${cue} rate`,
        judge_type: 'scale',
        items: ['a', 'abc', 'too long'],
      },
      sort: {
        ...judge,
        instruction: `${cue} sort`,
        item_path: 'write.outputs.text',
        categories: ['prose', 'verse'],
      },
    });
    const { steps, usage } = await c.run('poet');
    expect(chats).toMatchObject([{ model: 'gpt-4o', temperature: 0.2 }]);
    expect(steps.write.outputs).toMatchObject({ text: 'A poem.', content: 'A poem.' });
    expect(steps.rate.outputs).toMatchObject({
      results: [{ score: 1 }, { score: 3, explanation: 'Its length.' }, { success: false }],
      average_score: 2,
    });
    expect(steps.sort.outputs.results).toMatchObject([{ item: 'A poem.', judgment: 'verse' }]);
    expect(usage).toMatchObject({ total_tokens: 75, model_calls: 5 });
  });
});
