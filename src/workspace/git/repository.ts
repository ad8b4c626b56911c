import { posix } from 'node:path';
import git, { type PromiseFsClient, type StatusRow } from 'isomorphic-git';
import type { IFileSystem } from 'just-bash';

export interface Repository {
  /** The arguments that every isomorphic-git call takes. */
  at: { fs: PromiseFsClient; dir: string };
  files: IFileSystem;
  cwd: string;
}

/** A subcommand takes its arguments and gives its standard output. */
export type GitCommand = (repo: Repository, args: string[]) => Promise<string>;

export const asLines = (lines: string[]): string => lines.map((line) => `${line}\n`).join('');

/** A path as the user gave it, relative to the repository's root. The root itself is ''. */
export function repoPath(repo: Repository, path: string): string {
  return posix.relative(repo.at.dir, posix.resolve(repo.cwd, path));
}

export function isWithin(repo: Repository, paths: string[], file: string): boolean {
  return paths
    .map((path) => repoPath(repo, path))
    .some((path) => path === '' || file === path || file.startsWith(`${path}/`));
}

/** The status of the files at or below `paths`, each of which must match something. */
export async function statusOf(repo: Repository, paths: string[]): Promise<StatusRow[]> {
  const rows = await git.statusMatrix(repo.at);
  const unmatched = paths.find(
    (path) => repoPath(repo, path) !== '' && !rows.some(([file]) => isWithin(repo, [path], file)),
  );
  if (unmatched !== undefined) throw new Error(`pathspec '${unmatched}' did not match any files`);
  return paths.length === 0 ? rows : rows.filter(([file]) => isWithin(repo, paths, file));
}

/** Resolves a branch, a tag or a hash, with any `~N` or `^` after it, to a commit. */
export async function resolveCommit(repo: Repository, revision: string): Promise<string> {
  const [ref = '', ...steps] = revision.split(/(?=[~^])/);
  let oid = await git
    .resolveRef({ ...repo.at, ref })
    .catch(() => git.expandOid({ ...repo.at, oid: ref }))
    .catch(() => undefined);
  const generations = steps.reduce((sum, step) => sum + Number(step.slice(1) || 1), 0);
  for (let step = 0; step < generations && oid !== undefined; step++) {
    [oid] = (await git.readCommit({ ...repo.at, oid })).commit.parent;
  }
  if (oid === undefined || Number.isNaN(generations)) {
    throw new Error(`unknown revision '${revision}'`);
  }
  return oid;
}

export async function isCommit(repo: Repository, revision: string): Promise<boolean> {
  return resolveCommit(repo, revision).then(
    () => true,
    () => false,
  );
}
