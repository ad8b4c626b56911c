import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { sign } from '../../src/callbacks/signature.js';
import { startTemporal, type EmbeddedTemporal } from '../../src/embedded/index.js';
import { createVault } from '../../src/platform/vault.js';
import { startOutside, type Outside } from '../support/every-feature-outside.js';
import { readAll } from '../support/every-feature-routes.js';
import { SECRET } from '../support/every-feature.js';
import { apiClient, newInstallation, type Api, type Installation } from '../support/rondo.js';
import { tempDir } from '../support/temp-dir.js';
import { waitFor } from '../support/wait.js';
import { COLUMNS_BY_TABLE, restoreDatabase } from './dump.js';
import { RECEIVER, recordedReleases } from './release.js';

const NEW_KEY = 'the-key-after-a-rotation';

const releases = recordedReleases();

describe.each(releases)('a backup of $version, restored beside an empty Temporal', (release) => {
  const { settled, busy } = release;
  const dir = tempDir();
  let outside: Outside;
  let temporal: EmbeddedTemporal;
  let rondo: Installation;
  let api: Api;

  const read = (file: string) => release.read(file).replaceAll(RECEIVER, outside.receiver.url);
  const ended = (trajectoryId: string) =>
    waitFor(async () => {
      const run = await api.get(`runs/${busy.collection}/${trajectoryId}`);
      return run.ended_at && run;
    });
  const callbackFor = (trajectoryId: string) =>
    waitFor(() =>
      outside.receiver.requests.find((one) => one.headers['x-mise-trajectory-id'] === trajectoryId),
    );

  beforeAll(async () => {
    [outside, temporal] = await Promise.all([startOutside(), startTemporal({ dir: dir.path })]);
    outside.recover();
    rondo = await newInstallation({
      ...{ ...release.env, ...outside.serverEnv },
      TEMPORAL_ADDRESS: temporal.address,
      RONDO_ENCRYPTION_KEY: `${NEW_KEY},${release.env.RONDO_ENCRYPTION_KEY}`,
      RONDO_RECONCILE_SECS: '1',
    });
    await restoreDatabase(
      rondo.env.DATABASE_URL,
      Object.keys(release.migrations),
      read('data.sql'),
    );
    await rondo.start();
    api = apiClient(rondo.url, busy.token);
    // The recorded environments name model servers that are gone.
    for (const { collection } of [settled, busy]) {
      const environment_variables = outside.collectionEnv;
      await rondo.admin.patch(`collections/${collection}/environment`, { environment_variables });
    }
  });

  afterAll(async () => {
    await rondo?.close();
    await Promise.all([temporal?.stop(), outside?.close()]);
    dir.remove();
  });

  it('gives the replies that it gave then, perhaps with more fields', async () => {
    const replies = JSON.parse(read('replies.json'));
    const reader = apiClient(rondo.url, settled.token);
    await expect.poll(() => readAll(reader, Object.keys(replies))).toMatchObject(replies);
  });

  it('has every secret readable, and moved to a new key', async () => {
    const columns = await rondo.sql(
      "select table_name, column_name from information_schema.columns where domain_name = 'sealed'",
    );
    const union = columns.map((one) => `select ${one.column_name} as v from ${one.table_name}`);
    const vault = createVault([NEW_KEY]);
    const secrets = await waitFor(async () => {
      const rows = await rondo.sql(union.join(' union all '));
      return rows.filter(({ v }) => v !== null).map(({ v }) => vault.open(v));
    });
    expect(secrets).toEqual(expect.arrayContaining([SECRET, JSON.stringify({ KEY: SECRET })]));
  });

  it('gets its Schedules back from the rows, and fires again', async () => {
    const restoredAt = new Date().toISOString();
    await waitFor(async () =>
      (await api.get(`${busy.routinePath}/fires?outcome=started`)).some(
        (fire: any) => fire.due_at > restoredAt,
      ),
    );
    await api.post(`${busy.routinePath}/pause`);
    const routines = await rondo.sql('select schedule_id from routines where cadence is not null');
    for (const { schedule_id } of routines) {
      const { state } = await waitFor(() =>
        rondo.temporal.schedule.getHandle(schedule_id).describe(),
      );
      expect(state.paused).toBe(true);
    }
  });

  it('opens the pull request of an approval that was pending', async () => {
    const repository = await outside.github.createRepository(settled.repository);
    const path = `recommendations/${settled.collection}/${settled.recommendation}`;
    await rondo.admin.post(`${path}/approve`);
    await expect.poll(() => rondo.admin.get(path)).toMatchObject({ status: 'created' });
    expect(await repository.pulls()).toHaveLength(1);
  });

  it('sends the callbacks that were owed, signed with their secret', async () => {
    await rondo.sql(
      "update deliveries set next_attempt_at = now() where status = 'pending' and run_id = $1",
      [busy.reportedRun],
    );
    for (const run of [busy.reportedRun, busy.redeliveredRun]) {
      const { headers, body } = await callbackFor(run);
      const signature = sign(SECRET, String(headers['x-mise-timestamp']), body);
      expect(headers['x-mise-signature']).toBe(signature);
    }
  });

  it('fails the runs that were open, and replays one from where it was', async () => {
    for (const run of [busy.sleepingRun, busy.askingRun]) {
      expect(await ended(run)).toMatchObject({
        status: 'failed',
        error: 'Temporal no longer has its workflow.',
      });
    }
    const question = await api.get(`questions/${busy.collection}/${busy.question}`);
    expect(question.status).toBe('cancelled');

    const path = `trajectory/${busy.collection}/wait/${busy.sleepingRun}/replay`;
    const { trajectory_id } = await api.post(path, { from: 'failed_step' });
    await expect
      .poll(async () => (await api.get(`runs/${busy.collection}/${trajectory_id}`)).steps)
      .toMatchObject({ say: { reused_from: busy.sleepingRun }, pause: { status: 'running' } });
  });

  it('goes on with a conversation, and takes a hook’s delivery', async () => {
    const messages = `/v1/agent/${settled.agentId}/messages`;
    const { id } = await rondo.admin.post(messages, { content: 'Still there?' });
    await expect.poll(() => rondo.admin.get(`${messages}/${id}`)).toMatchObject({ status: 'read' });
    const delivery = await apiClient(rondo.url, SECRET).request('POST', `/hooks/${settled.hookId}`);
    expect(delivery.status).toBe(202);
  });

  if (release !== releases.at(-1)) return;
  it('has rows of every table (npm run snapshot)', async () => {
    expect(release.tables).toEqual((await rondo.sql(COLUMNS_BY_TABLE)).map(({ name }) => name));
  });
});
