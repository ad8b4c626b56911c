import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll } from 'vitest';
import { packagePath } from '../../src/platform/package-path.js';
import { tempDir } from '../support/temp-dir.js';

type Env = Record<string, string>;

/** The built `rondo` command with these settings alone. A line is split at its spaces. */
export function cli(env: Env, { cwd = '/', input = '' } = {}) {
  const attempt = (line: string, ...more: string[]) =>
    new Promise<{ code: number; stdout: string; stderr: string }>((resolve) => {
      const args = [packagePath('dist/src/cli/main.js'), ...line.split(' '), ...more];
      const options = { cwd, env: { RONDO_DATA_DIR: '/nonexistent', ...env } };
      execFile(process.execPath, args, options, (error, stdout, stderr) =>
        resolve({ code: error ? Number(error.code ?? -1) : 0, stdout, stderr }),
      ).stdin!.end(input);
    });
  /** Gives standard output, and throws unless the command succeeds. */
  async function text(line: string, ...more: string[]) {
    const { code, stdout, stderr } = await attempt(line, ...more);
    if (code !== 0) throw new Error(`rondo ${line} exited with ${code}: ${stderr}`);
    return stdout.trimEnd();
  }
  /** Gives standard error, and throws unless the command fails. */
  async function failure(line: string, ...more: string[]) {
    const { code, stderr } = await attempt(line, ...more);
    if (code !== 1) throw new Error(`rondo ${line} exited with ${code}, not 1: ${stderr}`);
    return stderr.trimEnd();
  }
  const json = async (line: string, ...more: string[]) =>
    JSON.parse(await text(line, ...more, '--json'));
  return { attempt, text, failure, json };
}

export const settingsOf = ({ url, token }: { url: string; token: string }) => ({
  RONDO_URL: url,
  RONDO_TOKEN: token,
});

/** Gives a function that writes files into a new folder, and returns the folder. */
export function useFolders() {
  const root = tempDir();
  afterAll(() => root.remove());
  return (files: Record<string, string | Uint8Array> = {}) => {
    const folder = mkdtempSync(join(root.path, 'files-'));
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), content);
    }
    return folder;
  };
}
