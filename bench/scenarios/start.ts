import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { freePort, startPostgres, startTemporal } from '../../src/embedded/index.js';
import { tempDir } from '../../test/support/temp-dir.js';
import { waitFor } from '../../test/support/wait.js';
import { interleaved } from '../load.js';
import { median, spread, table, target } from '../report.js';
import { CLI } from '../stack.js';

async function servers(dir: string) {
  const uiPort = await freePort();
  const startedAt = performance.now();
  const both = await Promise.all([
    startPostgres({ dir: join(dir, 'postgres') }),
    startTemporal({ dir: join(dir, 'temporal'), uiPort }),
  ]);
  const tookMs = performance.now() - startedAt;
  await Promise.all(both.map((server) => server.stop()));
  return tookMs;
}

async function dev(dir: string) {
  const [PORT, RONDO_TEMPORAL_PORT, RONDO_TEMPORAL_UI_PORT] = [
    await freePort(),
    await freePort(),
    await freePort(),
  ].map(String);
  const { PATH, HOME } = process.env;
  const env = {
    PATH,
    HOME,
    PORT,
    RONDO_TEMPORAL_PORT,
    RONDO_TEMPORAL_UI_PORT,
    RONDO_DATA_DIR: dir,
  };
  const startedAt = performance.now();
  const child = spawn(process.execPath, [CLI, 'dev'], { env, stdio: 'ignore' });
  await waitFor(async () => (await fetch(`http://127.0.0.1:${PORT}/api/v1/health`)).ok, {
    intervalMs: 25,
  });
  const tookMs = performance.now() - startedAt;
  child.kill('SIGINT');
  await once(child, 'exit');
  return tookMs;
}

export async function start() {
  const dir = tempDir();
  await dev(dir.path);
  const tookMs = await interleaved({ servers, dev }, 5, (begin) => begin(dir.path));
  dir.remove();
  table(
    'A second start',
    ['', 'ms until healthy'],
    [
      ['Postgres and Temporal alone', spread(tookMs.servers)],
      ['`rondo dev`', spread(tookMs.dev)],
    ],
  );
  target("Over the bare servers'", median(tookMs.dev) / median(tookMs.servers), { atMost: 5 });
}
