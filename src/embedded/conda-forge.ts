import { execFile } from 'node:child_process';
import { chmod, symlink } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { findOnPath, type FindOptions } from './executables.js';
import { cacheDir } from './folders.js';
import { installOnce } from './install-once.js';

/** A package and version as conda takes them, such as `postgresql=18`. */
type Spec = `${string}=${string}`;

/** Where the package's programs are, once it is installed. */
export function condaBinDir(spec: Spec, env: NodeJS.ProcessEnv): string {
  return join(homeOf(spec, env), 'bin');
}

function homeOf(spec: Spec, env: NodeJS.ProcessEnv): string {
  return join(cacheDir(env), `conda-${spec.replace('=', '-')}-${process.arch}`);
}

/**
 * Installs a package into the cache with the user's micromamba. An environment cannot be moved, so
 * it is made under a name of its own, and a link to it appears when it is whole.
 */
export async function installFromCondaForge(
  spec: Spec,
  { env = process.env, signal, onProgress }: FindOptions,
): Promise<void> {
  const micromamba = findOnPath('micromamba', env);
  if (!micromamba) throw new Error('micromamba is not installed');
  onProgress?.(`Installing ${spec} from conda-forge (once)`);
  const home = homeOf(spec, env);
  await installOnce(home, async (own) => {
    // Postgres's user must be able to read and run these, whatever the user's umask and package cache.
    await chmod(own, 0o755);
    const command = [
      ...[micromamba, 'create', '--yes', '--quiet', '--always-copy', '--override-channels'],
      ...['--channel', 'conda-forge', '--prefix', join(own, 'env'), spec],
    ];
    await promisify(execFile)('/bin/sh', ['-c', 'umask 022; exec "$@"', 'sh', ...command], {
      env,
      signal,
    });
    await symlink(join(basename(own), 'env'), home);
  });
}
