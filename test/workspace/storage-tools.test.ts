import { describe, expect, it } from 'vitest';
import { storageTools } from '../../activities/tools/storage-tools.js';
import { getRun } from '../../src/runs/store.js';
import { agentCollection, resultsIn, toolNames, useMockModel } from '../support/agents.js';
import { say, use } from '../support/mock-model.js';
import { unique, useRondo } from '../support/rondo.js';

const rondo = useRondo();
const mock = useMockModel();

/** Calls tools as the agent of one run would. A call with the same key is a retry. */
async function newRun() {
  const c = await rondo.collection();
  await c.createTask('job', { s: { activity: 'text_echo', text: '' } });
  const run = await getRun(rondo.deps.db, (await c.run('job')).trajectory_id);
  const signal = new AbortController().signal;
  async function call(
    name: string,
    args: object,
    { key = unique('call'), deps = rondo.deps } = {},
  ): Promise<any> {
    const tool = storageTools.find((one) => one.name === name)!;
    return tool.run(tool.parameters.parse(args), { deps, run, key, signal } as any);
  }
  return { c, run, call };
}

/** Shares nothing with `rondo.deps` but the database. */
const anotherWorker = () => ({ ...rondo.deps, config: { ...rondo.deps.config } });

describe.concurrent('the workspace tools', () => {
  it("work on the run's own files, from any worker", async () => {
    const [{ call }, other] = [await newRun(), await newRun()];
    await call('workspace_write', { path: 'src/a.txt', content: 'one\n' });
    await call('workspace_bash', {
      command: 'git init; git add .; git commit -m One; touch b; rm b',
    });
    await call('workspace_edit', { path: 'src/a.txt', old_string: 'one', new_string: 'Two' });
    const diff = await call('workspace_git', { command: 'diff' }, { deps: anotherWorker() });
    expect(diff.stdout).toContain('-one\n+Two');
    expect((await call('workspace_read', { path: 'src/a.txt' })).content).toBe('Two\n');
    expect((await call('workspace_grep', { pattern: 'two', ignore_case: true })).count).toBe(1);
    expect((await call('workspace_glob', { pattern: '**' })).paths).toEqual(['src/a.txt']);
    expect((await other.call('workspace_glob', { pattern: '**' })).paths).toEqual([]);
    await call('workspace_bash', { command: 'rm -r src' });
    expect((await call('workspace_bash', { command: 'ls' })).stdout).toBe('');
  });

  it('lose no parallel write and apply no call twice, across workers', async () => {
    const { call } = await newRun();
    const workers = [rondo.deps, anotherWorker()];
    const append = (n: number, deps = rondo.deps) =>
      call('workspace_bash', { command: `echo ${n} >> log; wc -l < log` }, { key: `k${n}`, deps });
    const numbers = [1, 2, 3, 4, 5, 6];
    const [here, there] = await Promise.all([
      Promise.all(numbers.map((n) => append(n, workers[0]))),
      Promise.all(numbers.toReversed().map((n) => append(n, workers[1]))),
    ]);
    expect(there.toReversed()).toEqual(here);
    expect(await append(1)).toEqual(here[0]);
    expect((await call('workspace_bash', { command: 'sort log' })).stdout).toBe(
      '1\n2\n3\n4\n5\n6\n',
    );
  });
});

describe.concurrent('the memory tools', () => {
  it('write, append once, read and search', async () => {
    const { c, call } = await newRun();
    const path = 'inbox/deploys.md';
    await expect(call('memory_read', { path })).rejects.toThrow(/no memory document/);
    await call('memory_write', { path, content: 'Deploy on Mondays.' });
    const append = () =>
      call('memory_write', { path, content: 'Never Fridays.', append: true }, { key: 'k' });
    await Promise.all([append(), append()]);
    expect((await call('memory_read', { path })).content).toBe(
      'Deploy on Mondays.\nNever Fridays.',
    );

    await call('graph_create_object', { type: 'note', text: 'Friday lunch' });
    const question = { query: 'Is Friday allowed?' };
    expect((await call('memory_search', question)).matches).toMatchObject([{ path }]);
    expect((await call('search', question)).matches).toHaveLength(2);
    const writes = `select from events where collection_id = $1 and type = 'memory.write'`;
    expect(await rondo.sql(writes, [c.id])).toHaveLength(2);
  });
});

describe.concurrent('the graph tools', () => {
  it('build a graph and walk it', async () => {
    const { call } = await newRun();
    const create = (title: string, rest = {}) =>
      call('graph_create_object', { type: 'service', title, ...rest }, { key: title });
    const db = await create('Database');
    const api = await create('Gateway', { edges: [{ type: 'uses', to: db.id }] });
    const web = await create('Website', { properties: { tier: 1 } });
    expect(await create('Website')).toEqual(web);
    const changes = { id: web.id, properties: { up: true }, edges: [{ type: 'uses', to: api.id }] };
    await call('graph_update_object', changes);

    const query = { properties: { tier: 1, up: true } };
    expect(await call('graph_query', query)).toMatchObject({
      objects: [web],
      edges: [{ from: web.id, to: api.id }],
      neighbours: [api],
    });
    expect((await call('graph_query', { ...query, depth: 2 })).neighbours).toEqual([db, api]);
    expect((await call('graph_query', { properties: { tier: '1' } })).objects).toEqual([]);
    expect(await call('graph_search', { query: 'gateway' })).toMatchObject({
      matches: [api],
      neighbours: [db, web],
    });
  });

  it('create nothing when an edge has no end', async () => {
    const { call } = await newRun();
    const object = { type: 'note', edges: [{ type: 'about', to: 'obj_none' }] };
    await expect(call('graph_create_object', object)).rejects.toThrow(/no object "obj_none"/);
    expect((await call('graph_query', {})).objects).toEqual([]);
  });
});

describe.concurrent('the key-value tools', () => {
  it("use the task's bucket, and answer a retry as before", async () => {
    const { c, call } = await newRun();
    expect(await call('storage_get', { key: 'seen' })).toEqual({ found: false, key: 'seen' });
    const claim = async (key: string) =>
      (await call('storage_set', { key: 'seen', value: key, if_absent: true }, { key })).stored;
    expect([await claim('a'), await claim('b'), await claim('a')]).toEqual([true, false, true]);
    await call('storage_set', { key: 'seen', value: { n: 1 }, remember_until: 'forever' });
    const entry = { key: 'seen', value: { n: 1 }, expires_at: null };
    expect(await c.get(`kv/${c.name}/job/seen`)).toEqual(entry);
    expect(await call('storage_get', { key: 'seen' })).toEqual({ found: true, ...entry });
  });
});

describe.concurrent('an agent with all these tools', () => {
  it.each(['openai/gpt-4o', 'anthropic/claude-sonnet-4', 'gemini/gemini-2.5-flash'])(
    'is told of its skills and loads one, on %s',
    async (model) => {
      const c = await agentCollection(rondo, mock);
      await c.post(`skills/${c.name}`, {
        name: 'triage',
        description: 'Sort bugs',
        content: 'Worst first.',
      });
      const tools = storageTools.map((tool) => tool.name).sort();
      const requests = await c.agent(
        'sorter',
        { model, tools },
        use(['skill', { name: 'triage' }]),
        say('Done.'),
      );
      expect((await c.run('sorter', { message: 'Go' })).status).toBe('completed');
      expect(toolNames(requests[0])).toEqual(tools);
      expect(JSON.stringify(requests[0].tools)).toContain('- triage: Sort bugs');
      expect(resultsIn(requests[1])[0]).toContain('Worst first.');
    },
  );
});
