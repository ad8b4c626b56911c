import { parseArgs } from 'node:util';
import git, { type StatusRow } from 'isomorphic-git';
import { readTree } from './history.js';
import { asLines, statusOf, type GitCommand, type Repository } from './repository.js';

const DEFAULT_AUTHOR = { name: 'Rondo', email: 'rondo@localhost' };
const flag = (short: string): { type: 'boolean'; short: string } => ({ type: 'boolean', short });

const isTracked = ([, , , stage]: StatusRow): boolean => stage !== 0;
const isStaged = ([, head, , stage]: StatusRow): boolean => head !== stage;

async function stage(repo: Repository, rows: StatusRow[]): Promise<void> {
  for (const [filepath, , workdir, staged] of rows) {
    if (workdir === staged) continue;
    await (workdir === 0
      ? git.remove({ ...repo.at, filepath })
      : git.add({ ...repo.at, filepath, force: true }));
  }
}

export const add: GitCommand = async (repo, args) => {
  const options = { all: flag('A'), update: flag('u') };
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  if (positionals.length === 0 && !values.all && !values.update) throw new Error('name a path');
  const rows = await statusOf(repo, positionals);
  await stage(repo, values.update ? rows.filter(isTracked) : rows);
  return '';
};

export const rm: GitCommand = async (repo, args) => {
  const options = { cached: { type: 'boolean' }, recursive: flag('r'), force: flag('f') } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  if (positionals.length === 0) throw new Error('name a path');
  const paths = (await statusOf(repo, positionals)).filter(isTracked).map(([path]) => path);
  for (const filepath of paths) {
    await git.remove({ ...repo.at, filepath });
    if (!values.cached) await repo.files.rm(`${repo.at.dir}/${filepath}`, { force: true });
  }
  return asLines(paths.map((path) => `rm '${path}'`));
};

export const restore: GitCommand = async (repo, args) => {
  const options = { staged: flag('S') };
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  if (positionals.length === 0) throw new Error('name a path');
  const rows = await statusOf(repo, positionals);
  if (values.staged) {
    for (const [filepath] of rows.filter(isStaged)) await git.resetIndex({ ...repo.at, filepath });
    return '';
  }
  const index = await readTree(repo, git.STAGE());
  for (const [path] of rows) {
    const blob = index.get(path);
    if (blob) await repo.files.writeFile(`${repo.at.dir}/${path}`, new Uint8Array(blob));
  }
  return '';
};

export const status: GitCommand = async (repo, args) => {
  const options = { short: flag('s'), branch: flag('b'), porcelain: { type: 'boolean' } } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  const lines = (await statusOf(repo, positionals)).flatMap(statusLines);
  const branch = (await git.currentBranch(repo.at)) ?? 'HEAD (no branch)';
  if (values.short || values.porcelain) {
    return asLines(values.branch ? [`## ${branch}`, ...lines] : lines);
  }
  const body = lines.length > 0 ? lines : ['nothing to commit, working tree clean'];
  return asLines([`On branch ${branch}`, ...body]);
};

/** In a row, 0 is absent and equal numbers are equal content. */
function statusLines([path, head, workdir, stage]: StatusRow): string[] {
  const letter = (from: number, to: number): string =>
    from === to ? ' ' : from === 0 ? 'A' : to === 0 ? 'D' : 'M';
  const code = letter(head, stage) + (stage === 0 ? ' ' : letter(stage, workdir));
  const untracked = stage === 0 && workdir !== 0;
  return [...(code === '  ' ? [] : [`${code} ${path}`]), ...(untracked ? [`?? ${path}`] : [])];
}

export const commit: GitCommand = async (repo, args) => {
  const options = {
    message: { type: 'string', short: 'm', multiple: true },
    all: flag('a'),
    quiet: flag('q'),
    'allow-empty': { type: 'boolean' },
  } as const;
  const { values } = parseArgs({ args, options });
  const message = values.message?.join('\n\n');
  if (!message) throw new Error('give a message with -m');
  if (values.all) await stage(repo, (await statusOf(repo, [])).filter(isTracked));
  if (!values['allow-empty'] && !(await statusOf(repo, [])).some(isStaged)) {
    throw new Error('nothing to commit');
  }
  const setting = async (key: 'name' | 'email'): Promise<string> =>
    ((await git.getConfig({ ...repo.at, path: `user.${key}` })) as string) ?? DEFAULT_AUTHOR[key];
  const author = { name: await setting('name'), email: await setting('email') };
  const oid = await git.commit({ ...repo.at, message, author });
  const branch = (await git.currentBranch(repo.at)) ?? 'detached HEAD';
  return values.quiet ? '' : `[${branch} ${oid.slice(0, 7)}] ${message.split('\n')[0]}\n`;
};
