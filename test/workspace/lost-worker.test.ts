import { expect, it } from 'vitest';
import { agentCollection, resultsIn, useMockModel } from '../support/agents.js';
import { say, use } from '../support/mock-model.js';
import { newInstallation } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

const mock = useMockModel();

it("keeps a script's marker and an agent's files when their worker is killed", async (test) => {
  const rondo = await newInstallation({
    RONDO_HEARTBEAT_TIMEOUT_SECS: '4',
    RONDO_SCRIPT_TIMEOUT_SECS: '100',
  });
  test.onTestFinished(rondo.close);
  await rondo.start('api');
  const worker = await rondo.spawn('worker');
  const c = await agentCollection(rondo, mock);
  let killed = false;

  const code = `const { ok } = storage.setIfAbsent('marker', true);
    while (!storage.get('go').ok) for (const until = Date.now() + 20; Date.now() < until; );
    return ok;`;
  await c.createTask('claim', { s: { activity: 'script', code } });
  const requests = await c.agent(
    'writer',
    { tools: ['workspace_*'] },
    use(['workspace_bash', { command: 'echo kept >> notes' }]),
    () => (killed ? use(['workspace_read', { path: 'notes' }]) : new Promise(() => {})),
    say('Done.'),
  );
  const writer = await c.start('writer');
  await waitFor(() => requests.length >= 2);
  const claim = await c.start('claim');
  await waitFor(() => c.get(`kv/${c.name}/claim/marker`));

  await worker.kill();
  killed = true;
  await c.put(`kv/${c.name}/claim/go`, { value: true });
  await rondo.start('worker');

  expect((await c.ended(claim.trajectory_id)).steps.s.outputs.output).toBe(true);
  expect((await c.run('claim')).steps.s.outputs.output).toBe(false);
  expect((await c.ended(writer.trajectory_id)).status).toBe('completed');
  expect(JSON.parse(resultsIn(requests.at(-1))[1]!).content).toBe('kept\n');
});
