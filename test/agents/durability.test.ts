import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, it } from 'vitest';
import { agentCollection, resultsIn, useMockModel } from '../support/agents.js';
import { say, use } from '../support/mock-model.js';
import { startReceiver } from '../support/receiver.js';
import { newInstallation } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

const mock = useMockModel();
const never = new Promise<never>(() => {});

it.concurrent(
  'resumes where its worker was killed, and repeats no finished call',
  async (test) => {
    const rondo = await newInstallation({
      RONDO_HEARTBEAT_TIMEOUT_SECS: '4',
      // Low, so that the loop also has to move to a child workflow and continue as new.
      RONDO_AGENT_HISTORY_EVENTS: '200',
    });
    const site = await startReceiver(({ path }) => ({ body: path }));
    test.onTestFinished(() => site.close().then(rondo.close));
    await rondo.start('api');
    const worker = await rondo.spawn('worker');
    const c = await agentCollection(rondo, mock);
    let killed = false;
    const requests = await c.agent(
      'walker',
      { tools: ['http_request', 'ask_user', 'workspace_*'] },
      ({ turn }: any) => {
        if (turn === 0) return use(['workspace_write', { path: 'note', content: 'kept' }]);
        if (turn === 40) return use(['workspace_read', { path: 'note' }]);
        if (turn === 39 && !killed) return never;
        if (turn === 41) return use(['ask_user', { question: 'Stop?' }]);
        return turn > 41 ? say('Arrived.') : use(['http_request', { url: `${site.url}/${turn}` }]);
      },
    );

    const { trajectory_id, workflow_id } = await c.start('walker');
    await waitFor(() => requests.length >= 40, { timeoutMs: 100_000 });
    await worker.kill();
    killed = true;
    await rondo.start('worker');
    await c.post(`questions/${c.name}/${(await c.question()).id}/answer`, { answer: 'Stop.' });
    const run = await c.ended(trajectory_id);

    const upTo = (length: number) => Array.from({ length }, (_, n) => n);
    expect(run).toMatchObject({ status: 'completed', usage: { model_calls: 43, tool_calls: 42 } });
    expect(requests.map((request) => resultsIn(request).length)).toEqual([
      ...upTo(40),
      39,
      40,
      41,
      42,
    ]);
    expect(site.requests.map(({ path }) => path)).toEqual(upTo(39).map((n) => `/${n + 1}`));
    expect(resultsIn(requests.at(-1))[40]).toContain('kept');
    for (const id of [workflow_id, `agent-${run.steps.agent.key}`]) {
      const { historyLength } = await rondo.temporal.workflow.getHandle(id).describe();
      expect(historyLength).toBeLessThan(260);
    }
  },
  240_000,
);

it.concurrent('aborts the call in flight when the run is cancelled', async (test) => {
  const held: ServerResponse[] = [];
  const silent = createServer((_, response) => void held.push(response));
  await once(silent.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(silent.address() as AddressInfo).port}`;
  const rondo = await newInstallation();
  test.onTestFinished(() => rondo.close().then(() => void silent.close()));
  await rondo.start();
  const c = await agentCollection(rondo, mock, { ANTHROPIC_BASE_URL: url });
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
