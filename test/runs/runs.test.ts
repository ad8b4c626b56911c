import { describe, expect, it } from 'vitest';
import { startReceiver } from '../support/receiver.js';
import { useRondo, workflowOf } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

const rondo = useRondo({
  TEMPORAL_UI_URL: 'http://127.0.0.1:1',
  RONDO_MAX_STEP_OUTPUT_BYTES: '3000000',
  RONDO_MAX_PAGE_BYTES: '300000',
});

const echo = (text: unknown) => ({ activity: 'text_echo', text });
const nap = (seconds: number) => ({ activity: 'sleep', seconds });

async function atStep(c, id: string, step: string) {
  return waitFor(async () => (await c.trajectory(id)).steps[step]?.status === 'running');
}

describe.concurrent('a run', () => {
  it('is the same in the reply of run-sync as on record', async () => {
    const c = await rondo.collection();
    await c.createTask('t', {
      say: echo('a\0b'),
      fail: { activity: 'read_text_file', path: 'no\0ne', continue_on_error: true },
      skip: { ...echo('c'), when_path: 'fail.outputs' },
    });
    const { trajectory } = await c.post(`run-sync/${c.name}/t`);
    expect(trajectory.steps).toMatchObject({
      fail: { status: 'failed' },
      skip: { status: 'skipped' },
    });
    expect(trajectory).toEqual(await c.trajectory(trajectory.trajectory_id));
  });

  it('passes values from step to step, and records each one', async () => {
    const c = await rondo.collection();
    const steps = {
      greet: { activity: 'text_template', template: 'Hello, {{ init_params.name }}!' },
      facts: {
        activity: 'set_outputs',
        outputs: { n: '{{ init_params.n }}', ids: '{{ init_params.rows[*].id }}' },
      },
      pause: nap(0.01),
      join: {
        activity: 'text_concatenate',
        texts_path: ['greet.outputs.text', 'facts.outputs.n'],
        separator: ' ',
      },
      save: { activity: 'save_text_file', text_path: 'join.outputs.text', path: 'notes/a.txt' },
      read: { activity: 'read_text_file', path_path: 'save.outputs.path' },
    };
    await c.createTask('t', steps, { name: 'world', n: 3, rows: [{ id: 1 }, { id: 2 }] });

    const reply = await c.post(`run-sync/${c.name}/t`, { init_params: { name: 'Ada 🎉' } });

    expect(reply).toMatchObject({
      status: 'completed',
      error: null,
      result: { text: 'Hello, Ada 🎉! 3' },
    });
    expect(reply.workflow_id).toBe(`${c.name}-t--${reply.trajectory_id}`);
    expect(reply.temporal_url).toBe(
      `http://127.0.0.1:1/namespaces/default/workflows/${reply.workflow_id}`,
    );
    expect(Object.keys(reply.steps)).toEqual(Object.keys(steps));
    expect(reply.completed_steps).toEqual(Object.keys(steps));
    expect(reply.steps.facts.outputs).toEqual({ n: 3, ids: [1, 2] });
    expect(reply.steps.save.inputs).toEqual({ text: 'Hello, Ada 🎉! 3', path: 'notes/a.txt' });
    expect(await c.get(`file/${reply.steps.save.outputs.path}`)).toBe('Hello, Ada 🎉! 3');
    expect(await c.get(`db/trajectory/${c.name}/T/${reply.trajectory_id}`)).toEqual(
      reply.trajectory,
    );
  });

  it('never expands text that came from a value', async () => {
    const c = await rondo.collection({ TOKEN: 'very-secret-token' });
    await c.createTask('t', {
      a: echo('<{{ init_params.text }}>'),
      b: echo('{{ a.outputs.text }} \\{{ date }}'),
    });
    const run = await c.run('t', { text: '{{secrets.TOKEN}}' });
    expect(run.steps.b.outputs.text).toBe('<{{secrets.TOKEN}}> {{ date }}');
  });

  it('keeps NUL, lone surrogates and the order of keys', async () => {
    const c = await rondo.collection();
    await c.createTask('t', { a: { activity: 'set_outputs', outputs_path: 'init_params.odd' } });
    const odd = { zebra: 'a\u0000b', '\u0000': '\ud800', apple: '👩‍👩‍👧' };
    expect(JSON.stringify((await c.run('t', { odd })).steps.a.outputs)).toBe(JSON.stringify(odd));
  });

  it('fails at a path with no value, and names the step and the path', async () => {
    const c = await rondo.collection();
    await c.createTask('t', {
      a: echo('fine'),
      b: echo('{{ init_params.absent }}'),
      never: echo('x'),
    });
    const run = await c.run('t');
    expect(run).toMatchObject({
      status: 'failed',
      error: 'Step "b" failed: init_params.absent has no value.',
    });
    expect(Object.keys(run.steps)).toEqual(['a', 'b']);
    const { events } = await c.get(`workflows-logs/${run.workflow_id}`);
    expect(events.filter((event) => event.level === 'error').map((event) => event.step)).toEqual([
      'b',
      null,
    ]);
    await expect(rondo.temporal.workflow.getHandle(run.workflow_id).result()).rejects.toMatchObject(
      {
        cause: { message: run.error },
      },
    );
  });

  it('skips by when_path, and goes on by continue_on_error', async () => {
    const c = await rondo.collection();
    await c.createTask('t', {
      risky: { ...nap(600), timeout_secs: 0.05, continue_on_error: true },
      report: { ...echo('{{ risky.status }}: {{ risky.error }}'), when_path: 'risky.error' },
      empty: { ...echo('x'), when_path: 'init_params.list' },
      absent: { ...nap(600), when_path: 'empty.outputs.text' },
    });
    const run = await c.run('t', { list: [] });
    expect(run.status).toBe('completed');
    expect(Object.values(run.steps).map((step: any) => step.status)).toEqual([
      'failed',
      'completed',
      'skipped',
      'skipped',
    ]);
    expect(run.steps.report.outputs.text).toBe('failed: It timed out after 0.05 s (timeout_secs).');
  });

  it('refuses an output over the limit by name, and keeps large ones out of history', async () => {
    const c = await rondo.collection();
    const twice = (step: string) => echo(`{{ ${step}.outputs.text }}{{ ${step}.outputs.text }}`);
    await c.createTask('t', {
      a: echo('{{ init_params.text }}'),
      pause: nap(0),
      b: twice('a'),
      c: twice('b'),
    });
    const run = await c.run('t', { text: 'x'.repeat(1_200_000) });
    expect(run.steps.b.outputs.text).toHaveLength(2_400_000);
    expect(run.error).toMatch(/^Step "c" failed: .*RONDO_MAX_STEP_OUTPUT_BYTES/);
    const handle = rondo.temporal.workflow.getHandle(run.workflow_id);
    expect((await handle.describe()).historySize).toBeLessThan(20_000);
  });

  it('keeps the task as it was at its start', async () => {
    const c = await rondo.collection();
    let open = () => {};
    const gate = await startReceiver(() => new Promise<void>((resolve) => (open = resolve)));
    await c.createTask('t', { wait: { activity: 'http', url: gate.url }, say: echo('old') });
    const { trajectory_id } = await c.start('t');
    await waitFor(() => gate.requests.length);
    await c.put(`tasks/${c.name}/t`, { workflow: workflowOf({ say: echo('new') }) });
    open();
    expect((await c.ended(trajectory_id)).steps.say.outputs.text).toBe('old');
    expect((await c.run('t')).steps.say.outputs.text).toBe('new');
    await gate.close();
  });

  it('finds the files that it saved when its task is renamed meanwhile', async ({
    onTestFinished,
  }) => {
    const c = await rondo.collection();
    const renamer = await startReceiver(
      async () => void (await c.put(`tasks/${c.name}/t`, { name: 'u' })),
    );
    onTestFinished(renamer.close);
    await c.createTask('t', {
      save: { activity: 'save_text_file', text: 'kept', path: 'a.txt' },
      rename: { activity: 'http', url: renamer.url },
      read: { activity: 'read_text_file', path: 'a.txt' },
    });
    expect(await c.run('t')).toMatchObject({
      task_name: 'u',
      steps: { read: { outputs: { text: 'kept' } } },
    });
  });

  it('starts once for one Idempotency-Key', async () => {
    const c = await rondo.collection();
    await c.createTask('t', { a: echo('x') });
    const send = (n: number) =>
      c.request('POST', `run/${c.name}/t`, { init_params: { n } }, { 'Idempotency-Key': 'k' });
    const replies = await Promise.all(Array.from({ length: 8 }, () => send(1)));
    expect(new Set(replies.map((reply) => reply.body.trajectory_id)).size).toBe(1);
    expect(await send(2)).toMatchObject({ status: 409, body: { code: 'idempotency_key_reused' } });
    expect((await c.get(`db/stats/${c.name}/t`)).total).toBe(1);
  });

  it('can be found in Temporal by its collection and task, with a summary', async () => {
    const c = await rondo.collection();
    await c.createTask('t', { a: echo('x') });
    const run = await c.run('t');
    const query = `RondoCollection = "${c.name}" AND RondoTask = "t" AND RondoTrigger = "api"`;
    await waitFor(async () => (await rondo.temporal.workflow.count(query)).count === 1);
    const described = await rondo.temporal.workflow.getHandle(run.workflow_id).describe();
    expect(await described.staticSummary()).toBe(`${c.name}/t (api)`);
    const handle = rondo.temporal.workflow.getHandle(run.workflow_id);
    await handle.result();
    const marker = (await handle.fetchHistory()).events!.find(
      (one) => one.markerRecordedEventAttributes,
    );
    const { data } = marker!.markerRecordedEventAttributes!.details!.result!.payloads![0]!;
    expect(JSON.parse(Buffer.from(data!).toString()).passed).toEqual(['a: completed']);
  });
});

describe.concurrent('the record follows the workflow', () => {
  async function sleeping() {
    const c = await rondo.collection();
    await c.createTask('t', { first: echo('x'), wait: nap(600), never: echo('y') });
    const { trajectory_id: id, workflow_id } = await c.start('t');
    await atStep(c, id, 'wait');
    return { c, id, handle: rondo.temporal.workflow.getHandle(workflow_id) };
  }

  it('when it is cancelled through the API', async () => {
    const { c, id, handle } = await sleeping();
    await c.post(`trajectory/${c.name}/t/${id}/cancel`);
    const run = await c.ended(id);
    expect(run).toMatchObject({
      status: 'cancelled',
      error: 'Cancelled by tester.',
      steps: { wait: { status: 'cancelled' } },
    });
    await waitFor(async () => (await handle.describe()).status.name === 'CANCELLED');
  });

  it('when it is cancelled in Temporal', async () => {
    const { c, id, handle } = await sleeping();
    await handle.cancel();
    expect(await c.ended(id)).toMatchObject({
      status: 'cancelled',
      error: 'Cancelled in Temporal.',
    });
  });

  it('when it is terminated in Temporal', async () => {
    const { c, id, handle } = await sleeping();
    await handle.terminate();
    expect(await c.ended(id)).toMatchObject({
      status: 'cancelled',
      steps: { wait: { status: 'cancelled' } },
    });
  });

  it('and a run that has completed cannot be cancelled', async () => {
    const c = await rondo.collection();
    await c.createTask('t', { a: echo('x') });
    const { trajectory_id } = await c.run('t');
    expect((await c.request('POST', `trajectory/${c.name}/t/${trajectory_id}/cancel`)).status).toBe(
      409,
    );
  });
});

describe.concurrent('lists', () => {
  it("weigh a run's init_params too", async () => {
    const c = await rondo.collection();
    await c.createTask('t', { a: echo('x') });
    for (const letter of 'ab') await c.run('t', { unused: letter.repeat(200_000) });
    expect((await c.request('GET', `runs/${c.name}?view=summary`)).body.code).toBe(
      'page_too_large',
    );
    expect((await c.get(`runs/${c.name}?limit=1`)).trajectories).toHaveLength(1);
  });

  it('refuse a page that is too large by name, and still give it in parts or in summary', async () => {
    const c = await rondo.collection();
    await c.createTask('t', { a: echo('x'.repeat(100_000)) });
    await Promise.all([c.run('t'), c.run('t')]);
    expect(await c.request('GET', `runs/${c.name}`)).toMatchObject({
      status: 400,
      body: { detail: expect.stringContaining('RONDO_MAX_PAGE_BYTES') },
    });
    expect((await c.get(`runs/${c.name}?limit=1`)).trajectories).toHaveLength(1);
    expect((await c.get(`runs/${c.name}?view=summary`)).trajectories).toHaveLength(2);
  });

  it('page to their end, newest first, with exact totals, labels and stats', async () => {
    const c = await rondo.collection();
    await c.createTask('t', { a: echo('{{ init_params.n }}') });
    const ids: string[] = [];
    for (const params of [{ n: 1 }, {}, { n: 3 }])
      ids.unshift((await c.run('t', params)).trajectory_id);
    for (const value of ['draft', 'good'])
      await c.post(`trajectory/${c.name}/t/${ids[0]}/labels`, { key: 'grade', value });

    const page = async (query: string) => {
      const { trajectories, ...rest } = await c.get(`db/trajectories/${c.name}/t?${query}`);
      return { ids: trajectories.map((run) => run.trajectory_id), first: trajectories[0], ...rest };
    };
    expect(await page('limit=2')).toMatchObject({ ids: ids.slice(0, 2), total: 3, has_more: true });
    expect(await page('limit=2&page=2')).toMatchObject({ ids: [ids[2]], has_more: false });
    expect(await page(`before=${ids[0]}`)).toMatchObject({ ids: ids.slice(1) });
    expect(await page('status=failed')).toMatchObject({ ids: [ids[1]], total: 1 });
    expect((await page('')).first.labels).toMatchObject([
      { key: 'grade', value: 'good', author: 'tester' },
    ]);

    await waitFor(
      async () =>
        (await rondo.sql('select 1 from run_counts where collection_id = $1', [c.id])).length === 2,
    );
    await c.put(`tasks/${c.name}/t`, { name: 'renamed' });
    await c.delete(`tasks/${c.name}/renamed`);
    expect(await c.get(`db/stats/${c.name}/renamed`)).toMatchObject({
      total: 3,
      by_status: { completed: 2, failed: 1 },
    });
  });

  it('gives an average duration that does not depend on the order of summing', async () => {
    const c = await rondo.collection();
    await c.createTask('t', { say: echo('Hi') });
    await rondo.sql(
      `insert into run_counts select $1, 't', 'completed', 1, unnest('{0.1, 0.2, 0.3}'::float8[])`,
      [c.id],
    );
    expect((await c.get(`db/stats/${c.name}/t`)).average_duration_seconds).toBe(0.2);
  });
});
