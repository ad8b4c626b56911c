import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readDevFile } from '../../src/cli/dev/dev-file.js';
import { packagePath } from '../../src/platform/package-path.js';
import { apiClient, type Api } from './rondo-client.js';
import { freePort, waitFor } from './wait.js';

const BUILT_CLI = packagePath('dist/src/cli/main.js');
const INHERITED = /^(PATH|HOME|XDG_CACHE_HOME|RONDO_CACHE_DIR|TEMPORAL_CLI_PATH)$/;

/** Runs the `rondo` command as a user would, with none of the developer's own Rondo settings. */
export function rondoCommand(args: string[], env: NodeJS.ProcessEnv, bin = BUILT_CLI) {
  const inherited = Object.entries(process.env).filter(([name]) => INHERITED.test(name));
  const child = spawn(bin, args, { cwd: '/', env: { ...Object.fromEntries(inherited), ...env } });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const exited = once(child, 'close').then(([code]) => code as number | null);
  const hasEnded = () => child.exitCode !== null || child.signalCode !== null;
  return {
    pid: child.pid!,
    exited,
    output: () => output,
    /** Waits until it has printed `text`, and fails with its output if it ends without. */
    async printed(text: string) {
      await waitFor(() => output.includes(text) || hasEnded(), {
        timeoutMs: 100_000,
        intervalMs: 20,
      });
      if (!output.includes(text)) await exited;
      if (!output.includes(text)) throw new Error(`rondo ended without "${text}":\n${output}`);
    },
    signal(name: NodeJS.Signals) {
      child.kill(name);
      return exited;
    },
  };
}

export async function devSettings(dataDir: string) {
  return {
    RONDO_DATA_DIR: dataDir,
    PORT: String(await freePort()),
    RONDO_TEMPORAL_PORT: String(await freePort()),
    RONDO_TEMPORAL_UI_PORT: String(await freePort()),
  };
}

/** A client of the `rondo dev` that runs with these settings. */
export function devApi(env: NodeJS.ProcessEnv) {
  const { url, token } = readDevFile(env)!;
  return apiClient(url, token);
}

/** Puts the demo task on a timer, and returns the first run that the timer started and finished. */
export async function runDemoRoutine(api: Api) {
  await api.post('routines/demo/hello', {
    name: 'tick',
    cadence: { type: 'interval', every_secs: 1 },
    init_params_overrides: { name: 'Ada' },
  });
  const runs = 'routines/demo/hello/tick/runs?status=completed';
  const { trajectory_id } = await waitFor(async () => (await api.get(runs))[0]);
  return api.get(`db/trajectory/demo/hello/${trajectory_id}`);
}
