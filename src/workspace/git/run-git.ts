import { posix } from 'node:path';
import { parseArgs } from 'node:util';
import git from 'isomorphic-git';
import { textOutput, type ExecResult, type IFileSystem } from 'just-bash';
import { messageOf } from '../../platform/errors.js';
import { branch, checkout } from './branches.js';
import { gitFs } from './git-fs.js';
import { diff, log, show } from './history.js';
import type { GitCommand } from './repository.js';
import { add, commit, restore, rm, status } from './staging.js';

const init: GitCommand = async (repo, args) => {
  const { values, positionals } = parseArgs({
    args,
    options: {
      'initial-branch': { type: 'string', short: 'b', default: 'main' },
      quiet: { type: 'boolean', short: 'q' },
    },
    allowPositionals: true,
  });
  const dir = posix.resolve(repo.cwd, positionals[0] ?? '.');
  await git.init({ fs: repo.at.fs, dir, defaultBranch: values['initial-branch'] });
  return values.quiet ? '' : `Initialized Git repository in ${dir}/.git/\n`;
};

const config: GitCommand = async (repo, args) => {
  const [path, value] = args.filter((arg) => arg !== '--global' && arg !== '--local');
  if (path === undefined) throw new Error('name a setting');
  if (value === undefined) return `${(await git.getConfig({ ...repo.at, path })) ?? ''}\n`;
  await git.setConfig({ ...repo.at, path, value });
  return '';
};

const COMMANDS = new Map(
  Object.entries({
    ...{ init, config, status, add, rm, restore, commit, diff, log, show },
    ...{ branch, checkout, switch: checkout },
  }),
);

/** The shell's `git`: the local subcommands, over the shell's own file system. */
export async function runGit(files: IFileSystem, cwd: string, args: string[]): Promise<ExecResult> {
  const [name = '', ...rest] = args;
  if (name === '-C') return runGit(files, posix.resolve(cwd, rest[0] ?? '.'), rest.slice(1));
  try {
    const command = COMMANDS.get(name);
    if (command === undefined) {
      const known = [...COMMANDS.keys()].join(', ');
      throw new Error(`'${name}' is not available. This git has no network and knows: ${known}`);
    }
    const fs = gitFs(files);
    const dir = command === init ? cwd : await findRoot(files, cwd);
    const stdout = await command({ at: { fs, dir }, files, cwd }, rest);
    return { ...textOutput(stdout), stderr: '', exitCode: 0 };
  } catch (error) {
    return { stdout: '', stderr: `git: ${messageOf(error)}\n`, exitCode: 1 };
  }
}

async function findRoot(files: IFileSystem, dir: string): Promise<string> {
  if (await files.exists(posix.join(dir, '.git'))) return dir;
  if (dir === '/') throw new Error('not a git repository; run git init first');
  return findRoot(files, posix.dirname(dir));
}
