import { afterAll, beforeAll, expect, it } from 'vitest';
import { GITHUB_TOKEN, OWNER, startGitHub, type GitHub } from '../support/github.js';
import { startReceiver } from '../support/receiver.js';
import { useRondo } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';
import { cli, settingsOf } from './client-support.js';

let github: GitHub;
beforeAll(async () => void (github = await startGitHub()));
afterAll(() => github.close());

const rondo = useRondo(() => ({ GITHUB_API_URL: github.url }));

it('shows a diff, approves, and retries a pull request that failed', async () => {
  const c = await rondo.collection({ GITHUB_TOKEN });
  const { text, json } = cli(settingsOf(c));
  const repository = await github.createRepository();
  await repository.push('main', 'limits.txt', 'limit = 10\n');
  const outputs = {
    pr_title: 'Raise the limit',
    repository_owner: OWNER,
    repository_name: repository.name,
    pr_files: [{ path: 'limits.txt', content: 'limit = 20\n' }],
  };
  await c.createTask('tune', { propose: { activity: 'set_outputs', outputs } });
  await c.run('tune');
  const { id } = await waitFor(async () => (await json('recommendations list'))[0]);
  const becomes = (status: string) =>
    waitFor(async () => (await c.get(`recommendations/${c.name}/${id}`)).status === status);

  expect(await text(`recommendations diff ${id}`)).toContain('-limit = 10\n+limit = 20');
  await text(`recommendations approve ${id} --repository-name absent`);
  await becomes('failed');
  await text(`recommendations retry ${id} --repository-name ${repository.name} --title Double`);
  await becomes('created');
  expect(await repository.pulls()).toMatchObject([{ title: 'Double' }]);
});

it('sends a callback again', async () => {
  const c = await rondo.collection();
  const { text } = cli(settingsOf(c));
  const receiver = await startReceiver();
  await c.createTask('say', { say: { activity: 'text_echo', text: 'hi' } });
  const { trajectory_id } = await c.post(`run/${c.name}/say`, { webhook_url: receiver.url });
  await waitFor(async () => (await text(`runs deliveries ${trajectory_id}`)).includes('200'));

  await text(`runs redeliver ${trajectory_id}`);
  await waitFor(() => receiver.requests.length === 2);
  expect(receiver.requests[1]!.json()).toMatchObject({ trajectory_id, status: 'completed' });
  await receiver.close();
});
