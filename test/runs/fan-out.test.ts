import { describe, expect, it } from 'vitest';
import { useRondo } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

const rondo = useRondo({ RONDO_MAX_FAN_OUT_DEPTH: '2' });

const echo = (text: unknown) => ({ activity: 'text_echo', text });
const nap = (seconds: number) => ({ activity: 'sleep', seconds });

describe.concurrent('fan-out', () => {
  async function withChild() {
    const c = await rondo.collection();
    await c.createTask(
      'child',
      { say: echo('{{ init_params.tag }}{{ init_params.item.word }}') },
      { tag: '' },
    );
    return c;
  }
  const emit = { activity: 'list_emit_await', items_path: 'init_params.items' };
  const collect = {
    activity: 'extract_from_trajectories',
    trajectory_list_path: 'each.outputs.trajectory_references',
    extract_keys: { said: 'say.outputs.text', how: 'status' },
  };

  it('runs a task for each item and collects in order', async () => {
    const c = await withChild();
    const data_mapping = { item: '{{ item }}', tag: '{{ index }}{{ init_params.mark }}' };
    await c.createTask('t', {
      each: { ...emit, task_reference: { task_name: 'child' }, data_mapping },
      collect,
    });
    const run = await c.run('t', { mark: ':', items: [...'abcdefg'].map((word) => ({ word })) });
    expect(run.steps.collect.outputs.extracted_data.map((one) => one.said).join(' ')).toBe(
      '0:a 1:b 2:c 3:d 4:e 5:f 6:g',
    );
    expect((await c.get(`runs/${c.name}?parent=${run.trajectory_id}`)).total).toBe(7);
  });

  it('fails when a child does, unless told to go on', async () => {
    const c = await withChild();
    const each = { ...emit, child_workflow_name: 'child' };
    await c.createTask('strict', { each });
    await c.createTask('lenient', { each: { ...each, continue_on_error: true }, collect });
    const items = [{ word: 'a' }, {}];
    expect((await c.run('strict', { items })).error).toMatch(
      /1 of 2 child runs did not complete.*item.word has no value/,
    );
    expect((await c.run('lenient', { items })).steps.collect.outputs.extracted_data).toEqual([
      { said: 'a', how: 'completed' },
      { said: null, how: 'failed' },
    ]);
  });

  it('cancels its children with it, started or not', async () => {
    const c = await rondo.collection();
    await c.createTask('child', { wait: nap(600) });
    await c.createTask('t', {
      each: { ...emit, child_workflow_name: 'child', max_concurrency: 2 },
    });
    const { trajectory_id } = await c.start('t', { items: [1, 2, 3] });
    const counts = async () => (await c.get(`db/stats/${c.name}/child`)).by_status;
    await waitFor(async () => (await counts()).running === 2);
    expect((await counts()).pending).toBe(1);
    await c.post(`trajectory/${c.name}/t/${trajectory_id}/cancel`);
    await waitFor(async () => (await counts()).cancelled === 3);
  });

  it('leaves no child pending when it times out and the run goes on', async () => {
    const c = await rondo.collection();
    await c.createTask('child', { wait: nap(600) });
    await c.createTask('t', {
      each: {
        ...emit,
        child_workflow_name: 'child',
        max_concurrency: 1,
        timeout_secs: 8,
        continue_on_error: true,
      },
      rest: nap(600),
    });
    const { trajectory_id } = await c.start('t', { items: [1, 2, 3] });
    await waitFor(async () => (await c.trajectory(trajectory_id)).steps.rest);
    expect((await c.get(`db/stats/${c.name}/child`)).by_status.pending).toBe(0);
  });

  it('stops a task that fans out to itself', async () => {
    const c = await rondo.collection();
    await c.createTask('t', { each: { ...emit, child_workflow_name: 't' } }, { items: [1] });
    expect((await c.run('t')).error).toContain('RONDO_MAX_FAN_OUT_DEPTH');
  });
});
