import { expect, it } from 'vitest';
import { agentCollection, resultsIn, useMockModel } from '../support/agents.js';
import { say, use } from '../support/mock-model.js';
import { startReceiver } from '../support/receiver.js';
import { newInstallation } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

const mock = useMockModel();
const never = new Promise<never>(() => {});

it("resumes where its worker was killed, repeats no finished call, and keeps files and a script's marker", async (test) => {
  const rondo = await newInstallation({
    RONDO_HEARTBEAT_TIMEOUT_SECS: '4',
    RONDO_SCRIPT_TIMEOUT_SECS: '100',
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
      if (turn === 0) return use(['workspace_bash', { command: 'echo kept >> note' }]);
      if (turn === 40) return use(['workspace_read', { path: 'note' }]);
      if (turn === 39 && !killed) return never;
      if (turn === 41) return use(['ask_user', { question: 'Stop?' }]);
      return turn > 41 ? say('Arrived.') : use(['http_request', { url: `${site.url}/${turn}` }]);
    },
  );
  const code = `const { ok } = storage.setIfAbsent('marker', true);
      while (!storage.get('go').ok) for (const until = Date.now() + 20; Date.now() < until; );
      return ok;`;
  await c.createTask('claim', { s: { activity: 'script', code } });

  const { trajectory_id, workflow_id } = await c.start('walker');
  await waitFor(() => requests.length >= 40, { timeoutMs: 100_000 });
  const claim = await c.start('claim');
  await waitFor(() => c.get(`kv/${c.name}/claim/marker`));
  await worker.kill();
  killed = true;
  await c.put(`kv/${c.name}/claim/go`, { value: true });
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
  expect(JSON.parse(resultsIn(requests.at(-1))[40]!).content).toBe('kept\n');
  expect((await c.ended(claim.trajectory_id)).steps.s.outputs.output).toBe(true);
  expect((await c.run('claim')).steps.s.outputs.output).toBe(false);
  for (const id of [workflow_id, `agent-${run.steps.agent.key}`]) {
    const { historyLength } = await rondo.temporal.workflow.getHandle(id).describe();
    expect(historyLength).toBeLessThan(260);
  }
}, 240_000);
