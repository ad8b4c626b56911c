import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { createDemo } from '../../src/cli/dev/demo.js';
import { devApi, devSettings, rondoCommand, runDemoRoutine } from '../support/command.js';
import { apiClient, newInstallation } from '../support/rondo.js';
import { tempDir } from '../support/temp-dir.js';
import { freePort, waitFor } from '../support/wait.js';

const root = tempDir();
const started: ReturnType<typeof rondoCommand>[] = [];
afterAll(async () => {
  await Promise.all(started.map((command) => command.signal('SIGKILL')));
  root.remove();
});

function rondo(args: string[], env: NodeJS.ProcessEnv) {
  started.push(rondoCommand(args, env));
  return started.at(-1)!;
}

const outsideServers = async () => (await newInstallation()).env;

describe('rondo serve', () => {
  it('starts two APIs and a worker at once on an empty database, and they work as one', async () => {
    const env = await outsideServers();
    const ports = [await freePort(), await freePort(), await freePort()];
    const processes = ['api', 'api', 'worker'].map((role, index) =>
      rondo(['serve', '--role', role], { ...env, PORT: String(ports[index]) }),
    );
    const [first, second] = ports.map((port) =>
      apiClient(`http://127.0.0.1:${port}`, env.RONDO_ADMIN_TOKEN),
    );
    await waitFor(() => Promise.all([first!.get('health'), second!.get('health')]));

    await createDemo(first!);
    const run = await runDemoRoutine(second!);
    expect(run.steps.greet.outputs.text).toBe('Hello, Ada!');

    await first!.delete('routines/demo/hello/tick');
    expect(await Promise.all(processes.map((one) => one.signal('SIGTERM')))).toEqual([0, 0, 0]);
  });

  it('names a missing setting', async () => {
    const serve = rondo(['serve'], { ...(await outsideServers()), TEMPORAL_ADDRESS: '' });
    expect(await serve.exited).toBe(1);
    expect(serve.output()).toBe('rondo: TEMPORAL_ADDRESS is not set.\n');
  });

  it('names the roles there are', async () => {
    const serve = rondo(['serve', '--role', 'both'], {});
    expect(await serve.exited).toBe(1);
    expect(serve.output()).toContain('api, worker, all');
  });
});

describe('rondo dev on outside servers', () => {
  it('starts none of its own, and takes the token it is given', async () => {
    const env = { ...(await outsideServers()), ...(await devSettings(root.path)) };
    const dev = rondo(['dev'], env);
    await dev.printed(`RONDO_TOKEN=${env.RONDO_ADMIN_TOKEN}`);
    expect(await devApi(env).get('tasks/demo/hello')).toMatchObject({ name: 'hello' });
    expect(['postgres', 'temporal'].filter((name) => existsSync(join(root.path, name)))).toEqual(
      [],
    );
    expect(await dev.signal('SIGTERM')).toBe(0);
  });
});
