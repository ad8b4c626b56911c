import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { messageOf } from '../platform/errors.js';

export interface FindOptions {
  env?: NodeJS.ProcessEnv;
  signal?: AbortSignal;
  onProgress?: (message: string) => void;
}

export function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

export function findOnPath(name: string, env: NodeJS.ProcessEnv): string | undefined {
  const dirs = env.PATH?.split(delimiter).filter(Boolean) ?? [];
  return dirs.map((dir) => resolve(dir, name)).find(isExecutable);
}

/** Why a download or an installer failed, in one line. */
export function lastWordsOf(error: unknown): string {
  const message = messageOf((error as Error).cause ?? error).trim();
  return message.slice(message.lastIndexOf('\n') + 1);
}
