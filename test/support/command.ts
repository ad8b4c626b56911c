import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readDevFile, type DevFile } from '../../src/cli/dev/dev-file.js';
import { packagePath } from '../../src/platform/package-path.js';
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

/** Calls a route under /api/v1 and returns its JSON. With a body it is a POST, unless told. */
export function apiAt({ url, token }: DevFile) {
  return async (route: string, body?: object, method = body ? 'POST' : 'GET'): Promise<any> => {
    const headers = { authorization: `Bearer ${token}` };
    const response = await fetch(`${url}/api/v1/${route}`, {
      method,
      headers,
      body: JSON.stringify(body),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${route}: ${response.status} ${text}`);
    return text && JSON.parse(text);
  };
}

export const devApi = (env: NodeJS.ProcessEnv) => apiAt(readDevFile(env)!);

/** Puts the demo task on a timer, and returns the first run that the timer started and finished. */
export async function runDemoRoutine(api: ReturnType<typeof apiAt>) {
  await api('routines/demo/hello', {
    name: 'tick',
    cadence: { type: 'interval', every_secs: 1 },
    init_params_overrides: { name: 'Ada' },
  });
  const runs = 'routines/demo/hello/tick/runs?status=completed';
  const { trajectory_id } = await waitFor(async () => (await api(runs))[0]);
  return api(`db/trajectory/demo/hello/${trajectory_id}`);
}
