import { parseArgs } from 'node:util';
import git from 'isomorphic-git';
import { asLines, isCommit, resolveCommit, type GitCommand } from './repository.js';
import { restore } from './staging.js';

export const branch: GitCommand = async (repo, args) => {
  const { values, positionals } = parseArgs({
    args: args.map((arg) => (arg === '-D' ? '-d' : arg)),
    options: { delete: { type: 'boolean', short: 'd' }, 'show-current': { type: 'boolean' } },
    allowPositionals: true,
  });
  const [ref, start = 'HEAD'] = positionals;
  const current = await git.currentBranch(repo.at);
  if (values['show-current']) return asLines(current ? [current] : []);
  if (ref === undefined) {
    const names = await git.listBranches(repo.at);
    return asLines(names.map((name) => `${name === current ? '*' : ' '} ${name}`));
  }
  if (!values.delete) {
    await git.branch({ ...repo.at, ref, object: await resolveCommit(repo, start) });
    return '';
  }
  if (ref === current) throw new Error(`cannot delete the current branch '${ref}'`);
  await git.deleteBranch({ ...repo.at, ref });
  return `Deleted branch ${ref}\n`;
};

/** Serves both `checkout` and `switch`. */
export const checkout: GitCommand = async (repo, args) => {
  if (args[0] === '--') return restore(repo, args);
  const { values, positionals } = parseArgs({
    args: args.map((arg) => (arg === '-b' ? '-c' : arg)),
    options: { create: { type: 'string', short: 'c' } },
    allowPositionals: true,
  });
  const [target, ...rest] = positionals;
  if (rest.length > 0) throw new Error('give one branch, or -- and the paths to restore');
  if (values.create !== undefined && target === undefined) {
    await git.branch({ ...repo.at, ref: values.create, checkout: true });
    return `Switched to a new branch '${values.create}'\n`;
  }
  if (target === undefined) throw new Error('name a branch');
  if (values.create !== undefined) await branch(repo, [values.create, target]);
  else if (!(await isCommit(repo, target))) return restore(repo, [target]);

  const name = values.create ?? target;
  const isBranch = (await git.listBranches(repo.at)).includes(name);
  await git.checkout({ ...repo.at, ref: isBranch ? name : await resolveCommit(repo, name) });
  return `Switched to '${name}'\n`;
};
