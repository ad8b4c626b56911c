import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

export const isRoot = process.getuid?.() === 0;

/** Where `rondo dev` keeps its databases and tokens. */
export function dataDir(env: NodeJS.ProcessEnv): string {
  const dataHome = env.XDG_DATA_HOME || join(homedir(), '.local', 'share');
  return resolve(env.RONDO_DATA_DIR || join(dataHome, 'rondo'));
}

/** Where server programs are kept. Root's is outside its home, which Postgres's user cannot enter. */
export function cacheDir(env: NodeJS.ProcessEnv): string {
  const cacheHome = isRoot ? '/var/cache' : env.XDG_CACHE_HOME || join(homedir(), '.cache');
  return resolve(env.RONDO_CACHE_DIR || join(cacheHome, 'rondo'));
}
