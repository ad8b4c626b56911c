import { once } from 'node:events';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { readDevFile } from '../../src/cli/dev/dev-file.js';
import { isRunning, type ProcessIdentity } from '../../src/embedded/process-identity.js';
import { devApi, devSettings, rondoCommand, runDemoRoutine } from '../support/command.js';
import { tempDir } from '../support/temp-dir.js';
import { waitFor } from '../support/wait.js';

const root = tempDir();
const started: ReturnType<typeof rondoCommand>[] = [];
afterAll(async () => {
  await Promise.all(started.map((command) => command.signal('SIGTERM')));
  root.remove();
});

function dev(env: NodeJS.ProcessEnv) {
  started.push(rondoCommand(['dev'], env));
  return started.at(-1)!;
}

describe('rondo dev, through the life of one data folder', async () => {
  const dir = join(root.path, 'data');
  const env = await devSettings(dir);
  const recordOf = (name: string) => join(dir, name, 'process.json');
  const servers = () =>
    ['postgres', 'temporal'].map((name): ProcessIdentity =>
      JSON.parse(readFileSync(recordOf(name), 'utf8')),
    );
  let running: ReturnType<typeof dev>;

  async function start() {
    running = dev(env);
    await running.printed('Ctrl-C stops it');
  }

  it('finishes a first start that was killed half-way, and prints what a user needs', async () => {
    const killed = dev(env);
    await waitFor(() => existsSync(recordOf('postgres')) && existsSync(recordOf('temporal')), {
      intervalMs: 5,
    });
    await killed.signal('SIGKILL');
    await start();

    const { url, token } = readDevFile(env)!;
    const uiUrl = `http://127.0.0.1:${env.RONDO_TEMPORAL_UI_PORT}`;
    expect(url).toBe(`http://127.0.0.1:${env.PORT}`);
    for (const text of [`${url}/docs`, uiUrl, `RONDO_TOKEN=${token}`]) {
      expect(running.output()).toContain(text);
    }
    expect((await fetch(uiUrl)).status).toBe(200);
    for (const file of ['dev.json', 'secrets.json']) {
      expect(statSync(join(dir, file)).mode & 0o777).toBe(0o600);
    }
  });

  it('fires a routine of the demo task, which saves a file', async () => {
    const run = await runDemoRoutine(devApi(env));
    const file = await devApi(env).get(`file/${run.steps.save.outputs.path}`);
    expect(file).toBe('Hello, Ada!\n\nYours, Rondo');
  });

  it('refuses a second start on the folder, and leaves the first alone', async () => {
    const second = dev(await devSettings(dir));
    expect(await second.exited).toBe(1);
    expect(second.output()).toContain(`already running on ${dir} (process ${running.pid})`);
    expect(servers().map(isRunning)).toEqual([true, true]);
  });

  it('recovers from kill -9 with its token and routines, and stops a leftover server', async () => {
    const api = devApi(env);
    const [postgres, temporal] = servers();
    // A frozen server cannot leave with its parent, so it is still there at the next start.
    process.kill(temporal!.pid, 'SIGSTOP');
    await running.signal('SIGKILL');
    await waitFor(() => !isRunning(postgres!));
    expect(isRunning(temporal!)).toBe(true);

    await start();
    expect(isRunning(temporal!)).toBe(false);
    const newest = async () => (await api.get('routines/demo/hello/tick/runs?status=completed'))[0];
    const before = await newest();
    await waitFor(async () => (await newest()).trajectory_id !== before.trajectory_id);
  });

  it('stops everything on Ctrl-C', async () => {
    await devApi(env).delete('routines/demo/hello/tick');
    await devApi(env).delete('tasks/demo/hello');
    expect(await running.signal('SIGINT')).toBe(0);
    expect(servers().map(isRunning)).toEqual([false, false]);
  });

  it('stops everything on Ctrl-C while it is still starting', async () => {
    const [before] = servers();
    const starting = dev(env);
    await waitFor(() => servers()[0]!.pid !== before!.pid, { intervalMs: 5 });
    expect(await starting.signal('SIGINT')).toBe(0);
    expect(servers().map(isRunning)).toEqual([false, false]);
  });

  it('does not bring back a demo task that was deleted', async () => {
    await start();
    await expect(devApi(env).get('tasks/demo/hello')).rejects.toThrow('404');
  });

  it('ends, and says why, when one of its servers dies', async () => {
    process.kill(servers()[1]!.pid, 'SIGKILL');
    expect(await running.exited).toBe(1);
    expect(running.output()).toContain('Temporal stopped unexpectedly');
    expect(servers().map(isRunning)).toEqual([false, false]);
  });
});

describe('rondo dev, when it cannot start', () => {
  const ports = ['PORT', 'RONDO_TEMPORAL_PORT', 'RONDO_TEMPORAL_UI_PORT'] as const;

  it.each(ports)('names %s when that port is taken', async (name) => {
    const env = await devSettings(join(root.path, name));
    const holder = createServer().listen(Number(env[name]), '127.0.0.1');
    await once(holder, 'listening');
    const command = dev(env);
    expect(await command.exited.finally(() => holder.close())).toBe(1);
    expect(command.output()).toMatch(new RegExp(`Port ${env[name]} is in use.* set ${name} `));
  });

  it('names a port setting that is no port', async () => {
    const env = await devSettings(join(root.path, 'no-port'));
    const command = dev({ ...env, RONDO_TEMPORAL_PORT: '7e3' });
    expect(await command.exited).toBe(1);
    expect(command.output()).toContain('RONDO_TEMPORAL_PORT must be a port');
  });
});
