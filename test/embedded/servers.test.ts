import { execFileSync, spawn } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import pg from 'pg';
import { afterAll, describe, expect, it } from 'vitest';
import { findTemporalBinary, startPostgres, startTemporal } from '../../src/embedded/index.js';
import { identify } from '../../src/embedded/process-identity.js';
import { stopLeftover } from '../../src/embedded/server-process.js';
import { tempDir } from '../support/temp-dir.js';
import { freePort, waitFor } from '../support/wait.js';

// Mode 0700, so as root these tests also show that Postgres runs under a folder closed to its user.
const root = tempDir();
afterAll(() => root.remove());

async function query(url: string, sql: string) {
  const client = new pg.Client(url);
  await client.connect();
  return client.query(sql).finally(() => client.end());
}

async function withTemporal<T>(address: string, use: (client: Client) => Promise<T>) {
  const connection = await Connection.connect({ address });
  return use(new Client({ connection })).finally(() => connection.close());
}

describe.concurrent('embedded servers', () => {
  it('Postgres redoes a half-made cluster, wants its password, and survives kill -9 and a copy', async () => {
    const dir = join(root.path, 'postgres');
    mkdirSync(join(dir, 'data.partial'), { recursive: true });
    writeFileSync(join(dir, 'data.partial/PG_VERSION'), '18');
    const first = await startPostgres({ dir });
    await query(first.url, `create table kept as select upper('é🎉') as word`);
    await expect(query(first.url.replace(/:\w+@/, ':wrong@'), 'select 1')).rejects.toThrow(
      'password authentication failed',
    );

    process.kill(first.pid, 'SIGKILL');
    const second = await startPostgres({ dir, port: first.port });
    expect((await query(first.url, 'select word from kept')).rows).toEqual([{ word: 'É🎉' }]);
    await second.stop();
    expect(identify(second.pid)).toBeUndefined();

    execFileSync('cp', ['-R', dir, `${dir}-copy`]);
    const restored = await startPostgres({ dir: `${dir}-copy` });
    expect((await query(restored.url, 'select word from kept')).rowCount).toBe(1);
    await restored.stop();
  });

  it('Temporal redoes a half-made database and survives kill -9', async () => {
    const dir = join(root.path, 'temporal');
    mkdirSync(dir);
    for (const file of ['first-start', 'temporal.db']) writeFileSync(join(dir, file), '');
    const first = await startTemporal({ dir });
    await withTemporal(first.address, ({ workflow }) =>
      workflow.start('any', { workflowId: 'kept', taskQueue: 'none' }),
    );

    process.kill(first.pid, 'SIGKILL');
    const second = await startTemporal({ dir, port: first.port });
    const kept = await withTemporal(first.address, (c) => c.workflow.getHandle('kept').describe());
    expect(kept.status.name).toBe('RUNNING');
    await second.stop();
    expect(identify(second.pid)).toBeUndefined();
  });

  it('says why a server did not start', async () => {
    const dir = join(root.path, 'broken');
    const binary = join(root.path, 'broken-cli');
    writeFileSync(binary, '#!/bin/sh\necho "unknown flag" >&2; exit 1', { mode: 0o755 });
    await expect(startTemporal({ dir, env: { TEMPORAL_CLI_PATH: binary } })).rejects.toThrow(
      /Temporal did not start[^]*unknown flag/,
    );
    expect(readFileSync(join(dir, 'server.log'), 'utf8')).toBe('unknown flag\n');
    expect(existsSync(join(dir, 'temporal.db'))).toBe(false);
  });

  it('serves the Web UI from a CLI that has no flag against fetching news', async () => {
    const older = join(root.path, 'older-cli');
    const refuse =
      'case "$*" in *news*) echo "unknown flag: --ui-disable-news-fetch"; exit 1; esac';
    const script = `#!/bin/sh\n${refuse}\nexec ${await findTemporalBinary()} "$@"`;
    writeFileSync(older, script, { mode: 0o755 });
    const server = await startTemporal({
      dir: join(root.path, 'older'),
      uiPort: await freePort(),
      env: { TEMPORAL_CLI_PATH: older },
    });
    const page = await waitFor(() => fetch(server.uiUrl!).catch(() => undefined));
    expect(page.status).toBe(200);
    await server.stop();
  });

  it('stops a leftover server, but not another process that has since got its pid', async () => {
    const dir = join(root.path, 'leftover');
    mkdirSync(dir);
    const pid = spawn('sleep', ['120']).pid!;
    const identity = identify(pid);

    writeFileSync(join(dir, 'process.json'), JSON.stringify({ pid, started: 'another time' }));
    await stopLeftover(dir);
    expect(identify(pid)).toEqual(identity);

    writeFileSync(join(dir, 'process.json'), JSON.stringify(identity));
    await stopLeftover(dir);
    expect(identify(pid)).toBeUndefined();
  });
});
