import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { loadWorkspace, saveChanges } from '../../src/workspace/store.js';
import { useRondo } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';
import { brokenTask } from './support.js';

const rondo = useRondo();

describe.concurrent('a replay', () => {
  it('goes on from the failed step of the fixed task, after Temporal has forgotten the run', async ({
    onTestFinished,
  }) => {
    const { c, steps, edit, replay, calls } = await brokenTask(rondo, onTestFinished);
    const failed = await c.run('t', { note: 'mine' });
    const handle = rondo.temporal.workflow.getHandle(failed.workflow_id);
    await handle.result().catch(() => {});
    await rondo.temporal.workflowService.deleteWorkflowExecution({
      namespace: 'default',
      workflowExecution: { workflowId: failed.workflow_id },
    });
    await edit(steps, { to: 'post' });

    const run = await replay(failed);

    expect(run).toMatchObject({
      status: 'completed',
      source: 'replay',
      replay_of: failed.trajectory_id,
    });
    expect(run.steps.charge.reused_from).toBe(failed.trajectory_id);
    expect(run.steps.say.outputs.text).toBe('1 mine');
    expect(calls()).toEqual(['/charge', '/ship', '/post']);
    expect((await c.trajectory(failed.trajectory_id)).status).toBe('failed');
  });

  it('can begin at the start or at a named step', async ({ onTestFinished }) => {
    const { c, mend, replay, calls } = await brokenTask(rondo, onTestFinished);
    mend();
    const run = await c.run('t');
    expect((await replay(run, { from: 'ship' })).steps.say.outputs.text).toBe('1 plain');
    expect((await replay(run, { from: 'start' })).steps.say.outputs.text).toBe('4 plain');
    expect(calls()).toEqual(['/charge', '/ship', '/ship', '/charge', '/ship']);
  });

  it('says when the earlier steps no longer fit, or have been edited', async ({
    onTestFinished,
  }) => {
    const { c, steps, edit, replayPath } = await brokenTask(rondo, onTestFinished);
    const failed = await c.run('t');
    const ask = async (body = {}) => {
      const reply = await c.request('POST', replayPath(failed), body);
      return `${reply.status} ${reply.body.detail ?? reply.body.message}`;
    };
    const echo = { activity: 'text_echo', text: 'hello' };

    expect(await ask({ from: 'say' })).toMatch(/^409 .*"ship" did not complete/);
    expect(await ask({ from: 'nowhere' })).toMatch(/^400 .*"nowhere"/);
    await edit({ check: echo, ...steps });
    expect(await ask()).toMatch(/^409 .*was "charge" and is now "check"/);
    await edit({ ...steps, charge: echo });
    expect(await ask()).toMatch(/^409 .*is now of type text_echo/);
    await edit({ ...steps, charge: { ...steps.charge, method: 'PUT' } });
    expect(await ask()).toMatch(/^200 .*"charge" has been edited/);
  });

  it('is refused for an open run and across collections, and honours Idempotency-Key', async () => {
    const [c, stranger] = [await rondo.collection(), await rondo.collection()];
    await c.createTask('t', { nap: { activity: 'sleep', seconds: 3600 } });
    const { trajectory_id } = await c.start('t');
    const path = `trajectory/${c.name}/t/${trajectory_id}`;
    expect((await c.request('POST', `${path}/replay`)).body.code).toBe('run_not_ended');
    expect((await stranger.request('POST', `${path}/replay`)).status).toBe(404);

    await c.post(`${path}/cancel`);
    await c.ended(trajectory_id);
    const ask = () => c.post(`${path}/replay`, {}, { 'idempotency-key': 'once' });
    expect((await ask()).trajectory_id).toBe((await ask()).trajectory_id);
  });

  it('has the files and the workspace that reused steps left', async ({ onTestFinished }) => {
    const { c, steps, edit, mend, replay } = await brokenTask(rondo, onTestFinished);
    await edit({
      save: { activity: 'save_text_file', text: 'kept', path: 'notes/a.txt' },
      ship: steps.ship,
      read: { activity: 'read_text_file', path: 'notes/a.txt' },
    });
    const failed = await c.run('t');
    const entry = {
      path: '/a',
      kind: 'file',
      content: Buffer.from('draft'),
      mode: 0o644,
      modifiedAt: new Date(),
    } as const;
    await rondo.deps.transact((tx) =>
      saveChanges(tx, failed.trajectory_id, 0, { written: [entry], removed: [] }),
    );
    mend();

    const run = await replay(failed);

    expect(run.steps.read.outputs.text).toBe('kept');
    expect((await loadWorkspace(rondo.deps.db, run.trajectory_id)).entries).toEqual([entry]);
  });

  it("of a scheduled run keeps its due time and takes the routine's corrected overrides", async ({
    onTestFinished,
  }) => {
    const { c, replay } = await brokenTask(rondo, onTestFinished);
    const note = '{{date}}T{{time}}Z';
    const cadence = { type: 'interval', every_secs: 2 };
    const routine = await c.createRoutine('t', { cadence, init_params_overrides: { note } });
    const failed = await waitFor(async () =>
      (await c.get(`${routine.path}/runs?status=failed`)).at(-1),
    );
    await c.patch(routine.path, { paused: true, init_params_overrides: { note, to: 'post' } });

    expect(await replay(failed)).toMatchObject({
      status: 'completed',
      triggered_by_routine_id: routine.id,
      due_at: failed.due_at,
      init_params: { note: failed.due_at },
    });
  });
});

describe.concurrent('a replay in bulk', () => {
  async function failedRuns(onTestFinished, count: number) {
    const task = await brokenTask(rondo, onTestFinished);
    const { c } = task;
    const routine = await c.createRoutine('t', { cadence: { type: 'manual' } });
    const failed: any[] = [];
    while (failed.length < count) {
      failed.push(await c.ended((await c.post(`${routine.path}/run-now`)).trajectory_id));
    }
    const ids = failed.map((run) => run.trajectory_id);
    return {
      ...task,
      routine,
      failed,
      ids,
      ask: (body = {}) => c.post(`${routine.path}/replay`, body),
    };
  }

  it('takes each failed run once, one at a time, however often it is asked', async ({
    onTestFinished,
  }) => {
    const { c, routine, failed, ids, ask, mend, calls } = await failedRuns(onTestFinished, 3);
    mend();
    expect(await ask({ dry_run: true })).toMatchObject({ count: 3, trajectory_ids: ids });
    const middle = { since: failed[1].due_at, until: failed[1].due_at, dry_run: true };
    expect((await ask(middle)).trajectory_ids).toEqual([ids[1]]);

    const replies = await Promise.all([ask(), ask(), ask()]);
    const runs = await Promise.all(replies.flatMap((reply) => reply.trajectory_ids).map(c.ended));

    runs.sort((a, b) => Date.parse(a.started_at) - Date.parse(b.started_at));
    expect(runs).toMatchObject(ids.map((id) => ({ replay_of: id, status: 'completed' })));
    for (const n of [1, 2]) {
      expect(Date.parse(runs[n].started_at)).toBeGreaterThanOrEqual(
        Date.parse(runs[n - 1].ended_at),
      );
    }
    expect((await ask()).count).toBe(0);
    expect(calls().filter((path) => path === '/charge')).toHaveLength(3);
    expect((await c.get(routine.path)).consecutive_failures).toBe(0);
  });

  it('leaves a failed replay alone until something is edited, and lists what does not fit', async ({
    onTestFinished,
  }) => {
    const { c, steps, edit, ask } = await failedRuns(onTestFinished, 1);
    const [again] = (await ask()).trajectory_ids;
    await c.ended(again);
    expect((await ask()).count).toBe(0);
    expect((await ask({ retry_replays: true, dry_run: true })).trajectory_ids).toEqual([again]);

    await edit({ check: steps.charge, ...steps });
    expect(await ask()).toMatchObject({
      count: 0,
      refused: [{ trajectory_id: again, detail: expect.stringContaining('"check"') }],
    });
    expect((await ask({ from: 'start' })).replay_of).toEqual([again]);
  });

  it('has nothing to do for a run that a reset in Temporal has completed', async ({
    onTestFinished,
  }) => {
    const { c, routine, failed, ask, mend, calls } = await failedRuns(onTestFinished, 1);
    const { workflow_id: workflowId, trajectory_id, run_id } = failed[0];
    const handle = rondo.temporal.workflow.getHandle(workflowId);
    await handle.result().catch(() => {});
    const { events } = await handle.fetchHistory();
    const charged = events!.findIndex((event) => event.activityTaskCompletedEventAttributes);
    const point = events!
      .slice(charged)
      .find((event) => event.workflowTaskCompletedEventAttributes);
    mend();

    await rondo.temporal.workflowService.resetWorkflowExecution({
      namespace: 'default',
      workflowExecution: { workflowId, runId: run_id },
      workflowTaskFinishEventId: point!.eventId,
      requestId: randomUUID(),
    });

    await waitFor(async () => (await c.trajectory(trajectory_id)).status === 'completed');
    const run = await c.trajectory(trajectory_id);
    expect(run).toMatchObject({ error: null, completed_steps: ['charge', 'ship', 'say'] });
    expect(run.run_id).not.toBe(run_id);
    expect(calls()).toEqual(['/charge', '/ship', '/ship']);
    expect(JSON.stringify(await c.get(`workflows-logs/${workflowId}`))).toContain(
      'Reset in Temporal',
    );
    expect(await c.get(routine.path)).toMatchObject({
      last_outcome: 'completed',
      consecutive_failures: 0,
    });
    expect((await ask()).count).toBe(0);
  });
});
