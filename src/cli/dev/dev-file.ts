import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { dataDir } from '../../embedded/folders.js';
import { invalid } from '../../platform/errors.js';

/** Where `rondo dev` last listened, and its admin token. */
export interface DevFile {
  url: string;
  token: string;
}

/** Readable by its owner alone, and never seen half-written. */
export function writePrivateJson(file: string, value: object): void {
  const partial = `${file}.partial`;
  writeFileSync(partial, `${JSON.stringify(value, null, 2)}\n`, { mode: 0o600, flush: true });
  renameSync(partial, file);
}

export function readPrivateJson<T>(file: string): T | undefined {
  if (!existsSync(file)) return undefined;
  const text = readFileSync(file, 'utf8');
  try {
    return JSON.parse(text) as T;
  } catch {
    throw invalid('damaged_file', `${file} is not valid JSON. Repair it, or restore a backup.`);
  }
}

export function writeDevFile(env: NodeJS.ProcessEnv, content: DevFile): void {
  writePrivateJson(join(dataDir(env), 'dev.json'), content);
}

/** Lets client commands reach a local `rondo dev` with no settings. Undefined before its first start. */
export function readDevFile(env: NodeJS.ProcessEnv): DevFile | undefined {
  return readPrivateJson(join(dataDir(env), 'dev.json'));
}
