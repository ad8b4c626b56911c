import { readFile } from 'node:fs/promises';
import { expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { agentCollection, resultsIn, useMockModel } from '../support/agents.js';
import { GITHUB_TOKEN, startGitHub } from '../support/github.js';
import { say, use } from '../support/mock-model.js';
import { startReceiver } from '../support/receiver.js';
import { bootRondo } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

const mock = useMockModel();

it('the nightly example reads a failure and proposes a fix that waits for approval', async () => {
  const [github, receiver] = await Promise.all([startGitHub(), startReceiver()]);
  const rondo = await bootRondo({ GITHUB_API_URL: github.url });
  onTestFinished(async () => {
    await rondo.close();
    await Promise.all([github.close(), receiver.close()]);
  });
  const shop = await github.createRepository('shop');
  await shop.push('main', 'report.yaml', 'total: ttoal\n');
  const c = await agentCollection(rondo, mock, { GITHUB_TOKEN });
  const load = async (file: string) => {
    const text = await readFile(new URL(`../../examples/nightly-fix/${file}`, import.meta.url));
    return parse(`${text}`.replace('https://api.github.com', github.url));
  };
  await c.post(`schemas/${c.name}`, await load('schemas/fix-report.yaml'));
  await c.post(`tasks/${c.name}`, await load('tasks/read-file.yaml'));
  await c.post(`agents/${c.name}`, await load('agents/nightly-fix.yaml'));
  const { task, ...routine } = await load('routines/every-night.yaml');
  await c.createTask('report', {
    total: { activity: 'text_echo', text_path: 'init_params.ttoal' },
  });
  await c.run('report');

  const requests = mock.script(
    'acme/shop',
    use(['runs_list', { status: 'failed' }]),
    use(['run_task', { task: 'read-file', init_params: { ...shop.at, path: 'report.yaml' } }]),
    use([
      'propose_pull_request',
      {
        title: 'Fix a typo in the report',
        files: [{ path: 'report.yaml', content: 'total: total\n' }],
        repository_owner: 'acme',
        repository_name: 'shop',
      },
    ]),
    ({ results }: any) => {
      const { recommendation_id } = JSON.parse(results[2]);
      return say({ failures: 1, summary: 'A typo by ada@example.com.', recommendation_id });
    },
  );
  const run = await c.runAsRoutine(task, { ...routine, webhook_url: receiver.url });

  expect(run.error).toBeNull();
  const [failures, file] = resultsIn(requests[3]).map((result) => JSON.parse(result));
  expect(failures).toMatchObject([{ task: 'report', error: expect.stringContaining('ttoal') }]);
  expect(file.outputs.body.path).toBe('report.yaml');
  expect(JSON.stringify(requests)).not.toContain(GITHUB_TOKEN);
  const callback = `${(await waitFor(() => receiver.requests[0])).body}`;
  expect(callback).toContain('A typo by [REDACTED].');
  expect(callback).not.toContain('ada@example.com');

  const path = `recommendations/${c.name}/${run.steps.agent.outputs.output.recommendation_id}`;
  expect([(await c.get(path)).status, await shop.pulls()]).toEqual(['pending', []]);
  await c.post(`${path}/approve`);
  await waitFor(async () => (await c.get(path)).status === 'created');
  const pulls = await shop.pulls();
  expect(pulls).toMatchObject([{ title: 'Fix a typo in the report' }]);
  expect(`${(await shop.files(pulls[0].head.ref))['report.yaml']}`).toBe('total: total\n');
});
