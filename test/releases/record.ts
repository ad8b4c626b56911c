// Records this version's data and histories, for later versions to open. See docs/upgrades.md.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import type { Client } from '@temporalio/client';
import { format, resolveConfig } from 'prettier';
import { startPostgres, startTemporal } from '../../src/embedded/index.js';
import { packagePath, packageVersion } from '../../src/platform/package-path.js';
import { startRondo } from '../../src/server.js';
import { startOutside, type Outside } from '../support/every-feature-outside.js';
import { readAll, readingUrls } from '../support/every-feature-routes.js';
import { FIXTURE_ENV, leaveWorkOpen, SECRET, useEveryFeature } from '../support/every-feature.js';
import { apiClient, newCollection, type Api } from '../support/rondo-client.js';
import { tempDir } from '../support/temp-dir.js';
import { waitFor } from '../support/wait.js';
import { dumpDatabase } from './dump.js';
import { recordHistories } from './histories.js';
import { RECEIVER, RELEASES_DIR, type Manifest } from './release.js';

const env = {
  RONDO_ADMIN_TOKEN: 'admin-token-of-the-snapshot',
  RONDO_ENCRYPTION_KEY: 'encryption-key-of-the-snapshot',
  RONDO_PUBLIC_URL: 'http://rondo.invalid',
  RONDO_TASK_QUEUE: 'rondo',
};

const dir = tempDir();
const [postgres, temporal, outside] = await Promise.all([
  startPostgres({ dir: join(dir.path, 'postgres') }),
  startTemporal({ dir: join(dir.path, 'temporal') }),
  startOutside(),
]);
try {
  await save(await record());
} finally {
  await Promise.all([postgres.stop(), temporal.stop(), outside.close()]);
  dir.remove();
}

async function record(): Promise<Record<string, string>> {
  const rondo = await startRondo({
    env: {
      ...{ ...env, ...FIXTURE_ENV, ...outside.serverEnv },
      PORT: '0',
      DATABASE_URL: postgres.url,
      TEMPORAL_ADDRESS: temporal.address,
      RONDO_OUTBOUND_ALLOW: '127.0.0.1',
      RONDO_LOG_LEVEL: 'silent',
      RONDO_SHUTDOWN_GRACE_SECS: '0.2',
      RONDO_INBOX_IDLE_SECS: '1',
    },
  });
  const admin = apiClient(rondo.url!, env.RONDO_ADMIN_TOKEN);
  const { replies, histories, ...collections } = await use(
    admin,
    rondo.deps.temporal.client,
  ).finally(() => rondo.stop());
  const { sql, ...schema } = await dumpDatabase(postgres.url);
  const manifest: Manifest = { env, ...schema, ...collections };
  return {
    'manifest.json': JSON.stringify(manifest),
    'replies.json': JSON.stringify(replies),
    'data.sql': sql,
    ...Object.fromEntries(
      Object.entries(histories).map(([name, text]) => [`histories/${name}`, text]),
    ),
  };
}

async function use(admin: Api, client: Client) {
  await admin.post('/api/skills', {
    name: 'global',
    description: 'For all.',
    content: 'Be brief.',
  });
  const { c, things } = await useEveryFeature(admin, outside, 'Recorded');
  const busy = await startBusyCollection(admin, outside);
  const histories = await waitFor(async () => {
    const found = await recordHistories(client);
    return found['approvalWorkflow-running-1.jsonl'] && found;
  });
  // An export is text that a later version may word differently, and a diff is read from GitHub.
  const urls = (await readingUrls(c, things)).filter((url) => !/\/(export|diff)$/.test(url));
  const replies = await readAll(c, urls);
  // With Temporal away, the call that starts this callback stays in the outbox.
  await temporal.stop();
  const run = `trajectory/${busy.collection}/report/${busy.redeliveredRun}`;
  await admin.post(`${run}/redeliver`);
  return { settled: { ...things, token: c.token }, busy, replies, histories };
}

async function startBusyCollection(admin: Api, outside: Outside): Promise<Manifest['busy']> {
  const c = await newCollection(admin, outside.collectionEnv);
  const open = await leaveWorkOpen({ c, outside });
  const callback = { webhook_url: outside.receiver.url, webhook_secret: SECRET };
  const { trajectory_id } = await c.run('report', {}, callback);
  const deliveries = `trajectory/${c.name}/report/${trajectory_id}/deliveries`;
  await waitFor(async () => (await c.get(deliveries)).length);
  const { path } = await c.createRoutine('report', {
    cadence: { type: 'interval', every_secs: 2 },
  });
  await waitFor(async () => (await c.get(`${path}/runs?status=completed`)).length);
  const access = { collection: c.name, token: c.token };
  return { ...open, ...access, routinePath: path, redeliveredRun: trajectory_id };
}

async function save(files: Record<string, string>) {
  const folder = join(RELEASES_DIR, packageVersion);
  for (const [name, text] of Object.entries(files)) assertPortable(name, text);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(join(folder, 'histories'), { recursive: true });
  for (const [name, text] of Object.entries(files)) {
    const filepath = join(folder, name);
    const portable = text.replaceAll(outside.receiver.url, RECEIVER);
    const style = { ...(await resolveConfig(filepath)), filepath };
    writeFileSync(filepath, name.endsWith('.json') ? await format(portable, style) : portable);
  }
  console.log(`Recorded ${Object.keys(files).length} files in test/releases/${packageVersion}.`);
}

function assertPortable(name: string, text: string) {
  const payloads = [...text.matchAll(/"data":"([\w+/=]+)"/g)].map(([, data]) => atob(data));
  const whole = [text, ...payloads].join('\n');
  const traces = [`@${hostname()}`, packagePath('src'), packagePath('dist'), dir.path, '    at '];
  const found = traces.find((trace) => whole.includes(trace));
  if (found) throw new Error(`${name} would hold "${found}", which is of this machine.`);
}
