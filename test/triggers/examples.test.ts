import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { sign } from '@octokit/webhooks-methods';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { packagePath } from '../../src/platform/package-path.js';
import { startReceiver } from '../support/receiver.js';
import { apiClient, newInstallation, unique, type Installation } from '../support/rondo.js';
import { watch } from '../support/triggered.js';
import { waitFor } from '../support/wait.js';

// The first test needs a time with no worker, so a test starts it.
let rondo: Installation;
let worker: Promise<unknown> | undefined;
const startWorker = () => (worker ??= rondo.start('worker'));

beforeAll(async () => {
  rondo = await newInstallation({ RONDO_MISSED_AFTER_SECS: '1' });
  await rondo.start('api');
});
afterAll(() => rondo.close());

async function installExample(name: string) {
  const slack = await startReceiver();
  onTestFinished(slack.close);
  const c = await rondo.collection({ SLACK_WEBHOOK_URL: slack.url, GITHUB_WEBHOOK_SECRET: 'shh' });
  const created: Record<string, any> = {};
  for (const kind of ['hooks', 'tasks', 'routines']) {
    const dir = packagePath(`examples/${name}/${kind}`);
    for (const file of existsSync(dir) ? readdirSync(dir) : []) {
      const { task, ...body } = parse(readFileSync(join(dir, file), 'utf8'));
      created[body.name] = task
        ? watch(c, await c.createRoutine(task, body))
        : await c.post(`${kind}/${c.name}`, body);
    }
  }
  return { c, created, posts: () => slack.requests.map((request) => request.json().text) };
}

it('alerts when a routine misses its due times because no worker runs', async () => {
  const { c, posts } = await installExample('missed-alert');
  await c.createTask('export', { say: { activity: 'text_echo', text: 'hi' } });
  const cadence = { type: 'interval', every_secs: 1 };
  const routine = await c.createRoutine('export', {
    name: 'often',
    cadence,
    catchup_window_secs: 1,
  });
  await waitFor(async () => (await c.get(`events/${c.name}?type=routine.missed`)).length > 0);
  await c.post(`${routine.path}/pause`);
  await startWorker();
  expect(await waitFor(() => posts()[0])).toMatch(
    /^export\/often has missed \d+ due time\(s\) since 20/,
  );
});

it('announces a release once, however often and however fast GitHub tells of it', async () => {
  const { created, posts } = await installExample('release-announcer');
  await startWorker();
  const published = createRequire(import.meta.url)('@octokit/webhooks-examples')
    .find((kind) => kind.name === 'release')
    .examples.find((example) => example.action === 'published' && !example.release.prerelease);
  const deliver = async (release: object, id = unique('delivery')) => {
    const body = JSON.stringify({ ...published, release: { ...published.release, ...release } });
    const headers = { 'x-github-event': 'release', 'x-github-delivery': id };
    const signed = { ...headers, 'x-hub-signature-256': await sign('shh', body) };
    await apiClient(rondo.url).post(`/hooks/${created.github.id}`, body, signed);
  };

  await deliver({ tag_name: 'v2-rc', prerelease: true });
  await Promise.all(['a', 'a', 'b', 'c', 'd'].map((id) => deliver({ tag_name: 'v1' }, id)));
  await deliver({ tag_name: 'v2<!channel>' });
  const runs = await created['on-release'].runs(5);
  expect(runs.map((run) => run.status)).toEqual(Array(5).fill('completed'));
  const { repository, release } = published;
  expect(posts().sort()).toEqual(
    ['v1', 'v2&lt;!channel&gt;'].map(
      (tag) => `${repository.full_name} ${tag} is out: ${release.html_url}`,
    ),
  );
});
