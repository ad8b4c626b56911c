import { describe, expect, it, onTestFinished } from 'vitest';
import { startReceiver } from '../support/receiver.js';
import { useRondo } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';
import { useBrowser } from './browser.js';

const rondo = useRondo({ TEMPORAL_UI_URL: 'http://temporal.test' });
const open = useBrowser();

const ECHO = { say: { activity: 'text_echo', text: 'hello' } };
const MANUAL = { type: 'manual' };

/** A task whose second step fails until `mend` is called. */
async function brokenTask() {
  let status = 422;
  const service = await startReceiver(() => ({ status, body: { mended: status === 200 } }));
  onTestFinished(service.close);
  const c = await rondo.collection();
  await c.createTask('sync', { ...ECHO, call: { activity: 'http', url: service.url } });
  return { c, mend: () => (status = 200) };
}

describe('signing in', () => {
  it('takes the token out of a link, and stays signed in until signing out', async () => {
    const c = await rondo.collection();
    const user = await open(c, '/');
    await user.sees('No routines yet');
    expect(user.page.url()).toBe(`${rondo.url}/c/${c.name}/routines`);
    await user.page.reload();
    await user.press('Sign out');
    await user.page.reload();
    await user.seesHeading('Sign in to Rondo');
  });

  it('says why a token is refused, and then opens the address that was shared', async () => {
    const c = await rondo.collection();
    await c.createTask('greet', ECHO);
    const user = await open({ url: rondo.url, token: '' }, `/c/${c.name}/tasks/greet`);
    await user.fill({ Token: 'wrong' });
    await user.press('Sign in');
    await user.sees('The token is not valid.');
    await user.fill({ Token: c.token });
    await user.press('Sign in');
    await user.seesHeading('greet');
  });

  it('lets a read-only key look but not change', async () => {
    const c = await rondo.collection();
    await c.createTask('greet', ECHO);
    await c.createRoutine('greet', { name: 'daily', cadence: MANUAL });
    const { token } = await c.post(`collections/${c.name}/keys`, {
      name: 'viewer',
      read_only: true,
    });
    const user = await open({ url: rondo.url, token }, `/c/${c.name}/routines/greet/daily`);
    for (const name of ['Run now', 'Pause', 'Edit'])
      expect(await user.button(name).isDisabled()).toBe(true);
  });
});

describe('routines', () => {
  it('leads from an empty collection to a routine that has run', async () => {
    const c = await rondo.collection();
    const user = await open(c, `/c/${c.name}/new/routine`);
    await user.follow('New task');
    await user.fill({ Name: 'greet' });
    await user.press('Create task');
    await user.follow('New routine');

    await user.fill({ Name: 'yearly', Expression: '61 * * * *' });
    await user.sees(/invalid cron expression/);
    await user.fill({ Expression: '0 0 29 2 *', 'Time zone': 'UTC', name: 'Ada' });
    // Midnight in UTC, on the browser's clock in Tokyo.
    await user.sees(/Feb 29, 09:00/);
    await user.press('Create routine');
    await user.press('Run now');
    await user.seesFires('1 completed');
    await user.page.locator('[data-row]').click();
    await user.sees('"Hello, Ada!"');
  });

  it('changes only what was edited, and keeps secrets', async () => {
    const c = await rondo.collection();
    await c.createTask('greet', ECHO, { region: 'eu', size: 5, tags: ['a'] });
    const { path, ...before } = await c.createRoutine('greet', {
      name: 'weekly',
      cadence: { type: 'weekly', day_of_week: 'fri', hour_utc: 7, minute_utc: 5 },
      paused: true,
      init_params_overrides: { region: 'us', tags: ['b'] },
      secret_params: { TOKEN: 'kept-secret' },
      webhook_url: `${rondo.url}/callback`,
      webhook_secret: 'a-long-enough-secret',
      overlap_policy: 'buffer_one',
      guardrails: { timeout_secs: 30 },
    });
    const user = await open(c, `/c/${c.name}/routines/greet/weekly/edit`);
    await user.fill({ size: 'many' });
    await user.press('Save changes');
    await user.sees(/size is not valid JSON/);
    await user.fill({ size: '9' });
    await user.button('Use the task’s default').first().click();
    await user.press('Save changes');
    await user.seesHeading('weekly');
    expect(await c.get(path)).toEqual({
      ...before,
      init_params_overrides: { size: 9, tags: ['b'] },
      warnings: expect.any(Array),
      updated_at: expect.any(String),
    });
  });

  it("keeps a routine's own hook through an edit, and deletes the routine", async () => {
    const c = await rondo.collection();
    await c.createTask('greet', ECHO);
    const trigger = { type: 'webhook', path: `/hooks/${c.name}`, secret: 'own-secret' };
    const routine = await c.createRoutine('greet', { name: 'pushed', trigger });
    const user = await open(c, `/c/${c.name}/routines/greet/pushed/edit`);
    await user.fill({ Filter: '{"branch": "main"}' });
    await user.press('Save changes');
    await user.seesHeading('pushed');
    expect((await c.get(routine.path)).trigger).toEqual({
      ...routine.trigger,
      filter: { branch: 'main' },
    });
    await c.post(trigger.path, { branch: 'main' }, { authorization: 'Bearer own-secret' });
    await user.seesFires('1 completed');

    await user.follow('Edit');
    await user.press('Delete the routine pushed');
    await user.press('Delete');
    await user.sees('No routines yet');
  });

  it('pauses and resumes, and shows changes made elsewhere', async () => {
    const c = await rondo.collection();
    await c.createTask('greet', ECHO);
    const { path } = await c.createRoutine('greet', { name: 'daily', cadence: MANUAL });
    const user = await open(c, `/c/${c.name}/routines`);
    await user.press('Pause daily');
    await waitFor(async () => (await c.get(path)).paused);
    await user.press('Resume daily');
    await waitFor(async () => !(await c.get(path)).paused);
    await user.seesFires('No fires yet');
    await c.post(`${path}/run-now`);
    await user.seesFires('1 completed');
  });

  it('backfills and replays failures, each after a dry run', async () => {
    const { c, mend } = await brokenTask();
    const cadence = { type: 'cron', expression: '0 0 29 2 *' };
    const { path } = await c.createRoutine('sync', { name: 'leap', cadence });
    const user = await open(c, `/c/${c.name}/routines/sync/leap`);
    await user.press('Backfill');
    await user.fill({ Start: '2020-01-01T00:00', End: '2024-12-31T00:00' });
    await user.sees('2 due times never ran.');
    expect(await c.get(`${path}/runs`)).toEqual([]);
    await user.press('Start 2 runs');
    await user.seesFires('2 failed');

    mend();
    await user.press('Replay failures');
    await user.sees('2 failed runs would be replayed.');
    expect(await c.get(`${path}/runs`)).toHaveLength(2);
    await user.press('Replay 2 runs');
    await waitFor(async () => (await c.get(`${path}/runs?status=completed`)).length === 2);
  });
});

describe('runs', () => {
  it('shows where a run failed, and replays it from there', async () => {
    const { c, mend } = await brokenTask();
    const failed = await c.run('sync');
    const user = await open(c, `/c/${c.name}/runs?status=failed`);
    await user.follow('sync');
    await user.sees(/answered 422/);
    const temporal = user.page.getByRole('link', { name: 'Temporal UI' });
    expect(await temporal.getAttribute('href')).toBe(failed.temporal_url);
    await user.follow('Logs');
    await user.sees(/Step failed/);

    mend();
    await user.press('Replay');
    await user.press('Start replay');
    await user.seesStatus('Completed');
    await user.sees('"mended": true');
    await user.page.getByRole('button', { name: /say/ }).click();
    await user.sees('Result kept from');
  });

  it('cancels a run, and sends its callback again', async () => {
    const receiver = await startReceiver();
    onTestFinished(receiver.close);
    const c = await rondo.collection();
    await c.createTask('wait', { nap: { activity: 'sleep', seconds: 3600 } });
    const { trajectory_id } = await c.start('wait', {}, { webhook_url: receiver.url });
    const user = await open(c, `/c/${c.name}/runs/${trajectory_id}?tab=callbacks`);
    await user.press('Cancel run');
    await user.press('Stop the run');
    await user.seesStatus('Cancelled');
    await user.sees('Delivered');
    await user.press('Send again');
    await waitFor(() => receiver.requests.length >= 2);
  });

  it('keeps markup in names and outputs as text', async () => {
    const markup = '<b id=bold>bold</b><img src=x>';
    const c = await rondo.collection();
    await c.createTask('echo', { say: { activity: 'text_echo', text: markup } });
    const { path } = await c.createRoutine('echo', { name: 'r', title: markup, cadence: MANUAL });
    const { trajectory_id } = await c.post(`${path}/run-now`);
    await c.ended(trajectory_id);
    const user = await open(c, `/c/${c.name}/routines`);
    for (const address of ['routines', `runs/${trajectory_id}`]) {
      await user.page.goto(`${rondo.url}/c/${c.name}/${address}`);
      await user.sees(markup);
      expect(await user.page.locator('#bold, main img').count()).toBe(0);
    }
  });
});

describe('getting around', () => {
  it('works by keyboard alone', async () => {
    const c = await rondo.collection();
    for (const name of ['alpha', 'beta', 'gamma']) await c.createTask(name, ECHO);
    const user = await open(c, `/c/${c.name}/routines`);
    const { keyboard } = user.page;
    await user.sees('No routines yet');
    await keyboard.type('gt');
    await user.sees('gamma');
    await keyboard.type('jj\n');
    await user.seesHeading('beta');
    await keyboard.press('Control+k');
    await keyboard.type('gam');
    await user.page.getByRole('option', { name: /gamma/ }).waitFor();
    await keyboard.press('Enter');
    await user.seesHeading('gamma');
    await user.page.goBack();
    await user.seesHeading('beta');
  });

  it('fits every section on a phone', async () => {
    const c = await rondo.collection();
    const long = 'a'.repeat(64);
    await c.createTask(long, ECHO);
    await c.post(`${(await c.createRoutine(long, { name: long, cadence: MANUAL })).path}/run-now`);
    const user = await open(c, `/c/${c.name}/routines/${long}/${long}`, {
      viewport: { width: 360, height: 700 },
    });
    await user.seesHeading(long);
    for (const section of [
      'Routines',
      'Runs',
      'Reviews',
      'Tasks',
      'Agents',
      'Hooks',
      'Events',
      'Storage',
      'Settings',
    ]) {
      await user.page.getByRole('progressbar').first().waitFor({ state: 'detached' });
      expect(await user.page.evaluate('document.documentElement.scrollWidth')).toBe(360);
      await user.press('Menu');
      await user.page.getByRole('navigation', { name: 'Main' }).getByText(section).click();
      await user.seesHeading(section);
    }
  });

  it('says what is missing, and keeps the page while the server is away', async () => {
    const c = await rondo.collection();
    await c.createTask('greet', ECHO);
    const user = await open(c, `/c/${c.name}/tasks/gone`);
    await user.sees('There is no task "gone".');
    await user.follow('Tasks');
    await user.sees('greet');
    await user.page.context().setOffline(true);
    await user.sees(/Rondo does not answer/);
    await user.sees('greet');
    await user.page.context().setOffline(false);
    await user.page.getByText(/Rondo does not answer/).waitFor({ state: 'detached' });
  });
});
