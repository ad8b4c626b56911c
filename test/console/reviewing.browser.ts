import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { GITHUB_TOKEN, OWNER, startGitHub, type GitHub } from '../support/github.js';
import { say, startMockModel, use, type MockModel } from '../support/mock-model.js';
import { useRondo, type TestCollection } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';
import { useBrowser } from './browser.js';

let github: GitHub;
let model: MockModel;
beforeAll(async () => {
  [github, model] = await Promise.all([startGitHub(), startMockModel()]);
});
afterAll(() => Promise.all([github.close(), model.stop()]));

const rondo = useRondo(() => ({ GITHUB_API_URL: github.url }));
const open = useBrowser();

describe('recommendations', () => {
  async function propose(c: TestCollection, repository: string) {
    const outputs = {
      pr_title: 'Raise the limit',
      repository_owner: OWNER,
      repository_name: repository,
      pr_files: [{ path: 'limits.txt', content: 'limit = 20\n' }],
    };
    await c.createTask('tune', { propose: { activity: 'set_outputs', outputs } });
    await c.run('tune');
    const user = await open(c, `/c/${c.name}/reviews`);
    await user.follow('Raise the limit');
    return user;
  }

  it('shows a diff, and opens the pull request on approval', async () => {
    const repository = await github.createRepository();
    await repository.push('main', 'limits.txt', 'limit = 10\n');
    const user = await propose(await rondo.collection({ GITHUB_TOKEN }), repository.name);
    expect(await user.page.locator('.diff .removed').textContent()).toContain('limit = 10');
    expect(await user.page.locator('.diff .added').textContent()).toContain('limit = 20');
    await user.press('Approve');
    await user.fill({ Title: 'Double the limit' });
    await user.press('Open pull request');
    await user.sees('Pull request #1');
    expect(await repository.pulls()).toMatchObject([{ title: 'Double the limit' }]);
  });

  it('shows whole files when GitHub refuses, and records a rejection', async () => {
    const c = await rondo.collection({ GITHUB_TOKEN: 'ghp_revoked' });
    const user = await propose(c, 'anything');
    await user.sees(/could not be compared/);
    await user.sees('limit = 20');
    await user.press('Reject');
    await user.fill({ Comment: 'Too high' });
    await user.press('Reject');
    await user.seesStatus('Rejected');
    expect(await c.get(`recommendations/${c.name}`)).toMatchObject([
      { decided_by: 'tester', comment: 'Too high' },
    ]);
  });
});

describe('agents', () => {
  it('makes an agent, tests an edit, and answers its question', async () => {
    model.script(
      'Plan lunch',
      use(['ask_user', { question: 'Which cuisine?', options: ['Thai', 'Greek'] }]),
      ({ results }) => say(`Booked: ${results[0].includes('Greek') ? 'Greek' : 'nothing'}.`),
    );
    const c = await rondo.collection(model.env);
    const user = await open(c, `/c/${c.name}/new/agent`);
    await user.fill({ Name: 'planner', 'System prompt': 'A first draft.' });
    await user.press('ask_user');
    await user.press('Create agent');
    await user.seesHeading('planner');
    await user.fill({
      'System prompt': 'Plan lunch for ${TEAM}.',
      Message: 'Friday',
      TEAM: 'Payments',
    });
    await user.press('Save and run');
    await user.sees('Plan lunch for Payments.');
    await user.press('Greek');
    await user.press('Send answer');
    await user.sees('Booked: Greek.');

    await user.follow('Reviews');
    await user.follow('Questions');
    await user.press('Answered');
    await user.sees('tester answered');
  });
});

describe('hooks, storage and settings', () => {
  it("shows a new hook's secret once, then each request and what it fired", async () => {
    const c = await rondo.collection();
    const user = await open(c, `/c/${c.name}/hooks`);
    await user.sees('No hooks yet');
    await user.press('New hook');
    await user.fill({ Name: 'deploys' });
    await user.press('Create hook');
    await user.sees(/not shown again/);
    const [url, secret] = await user.page.locator('dialog pre').allTextContents();
    await user.press('Close');

    await c.createTask('note', { say: { activity: 'text_echo', text: 'hi' } });
    await c.createRoutine('note', {
      name: 'on-deploy',
      trigger: { type: 'webhook', hook: 'deploys' },
    });
    for (const given of ['wrong', secret]) {
      await c.request(
        'POST',
        new URL(url).pathname,
        { version: 'v7' },
        { authorization: `Bearer ${given}` },
      );
    }
    await user.follow('deploys');
    await user.sees('Rejected');
    await user.page.getByText('on-deploy').click();
    await user.sees('"version": "v7"');
  });

  it('creates, finds, edits and deletes stored entries', async () => {
    const c = await rondo.collection();
    const key = 'seen/a b?#1';
    const entry = `kv/${c.name}/sync/${encodeURIComponent(key)}`;
    await c.put(`kv/${c.name}/sync/other`, { value: 1 });
    const user = await open(c, `/c/${c.name}/storage`);
    await user.sees('other');
    await user.press('New entry');
    await user.fill({ Key: key, Value: '"first"' });
    await user.press('Save entry');
    const created = await waitFor(() => c.get(entry));

    await user.fill({ 'Key prefix': 'seen/' });
    await user.page.getByRole('link', { name: 'other' }).waitFor({ state: 'detached' });
    await user.follow(key);
    await user.fill({ Value: '{"n": 2}' });
    await user.press('Save entry');
    await user.sees('{"n":2}');
    expect(await c.get(entry)).toEqual({ ...created, value: { n: 2 } });

    await user.press(`Delete ${key}`);
    await user.press('Delete');
    await user.sees('Nothing matches');
    expect((await c.request('GET', entry)).status).toBe(404);
  });

  it('sets a secret, and makes a key that works', async () => {
    const c = await rondo.collection();
    const user = await open(c, `/c/${c.name}/settings`);
    await user.press('Add variable');
    await user.fill({ Name: 'SERVICE_TOKEN', Value: 'hidden-value' });
    await user.press('Save');
    await user.sees('********');
    await user.follow('Keys');
    await user.press('New key');
    await user.fill({ Name: 'robot' });
    await user.press('Create key');
    const token = await user.page.locator('dialog pre').textContent();
    expect(await c.get('me', undefined, { authorization: `Bearer ${token}` })).toMatchObject({
      name: 'robot',
    });
  });
});

describe('metrics', () => {
  it("charts an endpoint's calls for the admin, the latest at the right", async () => {
    const c = await rondo.collection();
    const user = await open(rondo.admin, `/c/${c.name}/metrics`);
    const endpoints = await rondo.admin.get('/api/endpoints');
    const { uid } = endpoints.find(({ name }: any) => name.includes('step-templates/'));
    for (let call = 0; call < 3; call++) await c.get('step-templates/http');
    await user.field('Show').selectOption(uid);
    await user.page.locator('.stats > div').getByText('3', { exact: true }).waitFor();
    const bars = user.page.getByRole('img', { name: /^Calls a second/ }).locator('rect:not(.slot)');
    const heights = await bars.evaluateAll((all) => all.map((bar) => bar.getAttribute('height')));
    expect(heights.findIndex((height) => height !== '0')).toBeGreaterThan(heights.length / 2);
  });
});
