import { parseArgs } from 'node:util';
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import git, { type ReadCommitResult, type Walker } from 'isomorphic-git';
import { decodeText } from '../file-operations.js';
import {
  asLines,
  isCommit,
  isWithin,
  resolveCommit,
  type GitCommand,
  type Repository,
} from './repository.js';

/** The content of each file, by path. */
type Tree = Map<string, Uint8Array>;

export async function readTree(repo: Repository, walker: Walker): Promise<Tree> {
  const tree: Tree = new Map();
  await git.walk({
    ...repo.at,
    trees: [walker],
    map: async (path, [entry]) => {
      if (!entry || (await entry.type()) !== 'blob') return;
      tree.set(path, (await git.readBlob({ ...repo.at, oid: await entry.oid() })).blob);
    },
  });
  return tree;
}

async function treeAt(repo: Repository, revision: string | undefined): Promise<Tree> {
  if (revision === undefined) return new Map();
  return readTree(repo, git.TREE({ ref: await resolveCommit(repo, revision) }));
}

async function trackedFiles(repo: Repository): Promise<Tree> {
  const tree: Tree = new Map();
  for (const path of await git.listFiles(repo.at)) {
    const file = `${repo.at.dir}/${path}`;
    const stat = await repo.files.lstat(file).catch(() => undefined);
    if (stat?.isFile) tree.set(path, await repo.files.readFileBuffer(file));
    if (stat?.isSymbolicLink) tree.set(path, Buffer.from(await repo.files.readlink(file)));
  }
  return tree;
}

function changedPaths(before: Tree, after: Tree): string[] {
  return [...new Set([...before.keys(), ...after.keys()])].sort().filter((path) => {
    const [a, b] = [before.get(path), after.get(path)];
    return a === undefined || b === undefined || Buffer.compare(a, b) !== 0;
  });
}

function patchOf(path: string, before: Tree, after: Tree): string {
  const [oldText, newText] = [before, after].map((tree) =>
    decodeText(tree.get(path) ?? new Uint8Array()),
  );
  const oldName = before.has(path) ? `a/${path}` : '/dev/null';
  const newName = after.has(path) ? `b/${path}` : '/dev/null';
  const header = `diff --git a/${path} b/${path}\n`;
  if (oldText === undefined || newText === undefined) {
    return `${header}Binary files ${oldName} and ${newName} differ\n`;
  }
  const options = { context: 3, headerOptions: FILE_HEADERS_ONLY };
  return (
    header + createTwoFilesPatch(oldName, newName, oldText, newText, undefined, undefined, options)
  );
}

export const diff: GitCommand = async (repo, args) => {
  const flag = { type: 'boolean' } as const;
  const options = { staged: flag, cached: flag, 'name-only': flag };
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  const revisions: string[] = [];
  const paths: string[] = [];
  for (const word of positionals) {
    const range = word.split('..');
    if (await isCommit(repo, range[0] ?? '')) revisions.push(...range);
    else paths.push(word);
  }
  const [before, after] = await sidesOf(repo, revisions, values.staged || values.cached);
  const unknown = paths.find(
    (path) => ![...before.keys(), ...after.keys()].some((file) => isWithin(repo, [path], file)),
  );
  if (unknown !== undefined) throw new Error(`unknown revision or path '${unknown}'`);
  const changed = changedPaths(before, after).filter(
    (file) => paths.length === 0 || isWithin(repo, paths, file),
  );
  if (values['name-only']) return asLines(changed);
  return changed.map((path) => patchOf(path, before, after)).join('');
};

async function sidesOf(
  repo: Repository,
  [from, to]: string[],
  staged: boolean | undefined,
): Promise<[Tree, Tree]> {
  if (to !== undefined) return [await treeAt(repo, from), await treeAt(repo, to || 'HEAD')];
  const index = await readTree(repo, git.STAGE());
  if (!staged) return [from ? await treeAt(repo, from) : index, await trackedFiles(repo)];
  const head = (await isCommit(repo, 'HEAD')) ? 'HEAD' : undefined;
  return [await treeAt(repo, from ?? head), index];
}

function describe({ oid, commit: { author, message } }: ReadCommitResult): string {
  return asLines([
    `commit ${oid}`,
    `Author: ${author.name} <${author.email}>`,
    `Date:   ${new Date(author.timestamp * 1000).toISOString()}`,
    '',
    message.trimEnd().replace(/^/gm, '    '),
  ]);
}

export const log: GitCommand = async (repo, args) => {
  const { values, positionals } = parseArgs({
    args: args.map((arg) => arg.replace(/^-(\d+)$/, '-n$1')),
    options: { oneline: { type: 'boolean' }, 'max-count': { type: 'string', short: 'n' } },
    allowPositionals: true,
  });
  const ref = await resolveCommit(repo, positionals[0] ?? 'HEAD');
  const commits = await git.log({
    ...repo.at,
    ref,
    depth: Number(values['max-count']) || undefined,
  });
  if (!values.oneline) return commits.map(describe).join('\n');
  return asLines(
    commits.map(({ oid, commit }) => `${oid.slice(0, 7)} ${commit.message.split('\n')[0]}`),
  );
};

export const show: GitCommand = async (repo, args) => {
  const { positionals } = parseArgs({ args, allowPositionals: true });
  const [revision = 'HEAD', filepath] = positionals[0]?.split(':') ?? [];
  const oid = await resolveCommit(repo, revision);
  if (filepath !== undefined) {
    return Buffer.from((await git.readBlob({ ...repo.at, oid, filepath })).blob).toString();
  }
  const commit = await git.readCommit({ ...repo.at, oid });
  const [before, after] = [await treeAt(repo, commit.commit.parent[0]), await treeAt(repo, oid)];
  const patches = changedPaths(before, after).map((path) => patchOf(path, before, after));
  return `${describe(commit)}\n${patches.join('')}`;
};
