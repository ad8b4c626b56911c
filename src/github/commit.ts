import { createHash } from 'node:crypto';
import { conflict } from '../platform/errors.js';
import { ifFound } from './client.js';
import type { Repository, Snapshot } from './repository.js';
import { bytesOf, type FileChange } from './schema.js';

type TreeChange = { path: string; type: 'blob'; mode: '100644' | '100755' } & (
  { content: string } | { sha: string | null }
);

/** Makes one commit on top of `base`. No branch points at it yet, so repeating this does no harm. */
export async function createCommit(
  repository: Repository,
  base: Snapshot,
  message: string,
  files: FileChange[],
): Promise<string> {
  const { octokit, at } = repository;
  const changes: TreeChange[] = [];
  // In series, as GitHub asks of its clients.
  for (const file of files) {
    const change = await prepareChange(repository, base, file);
    if (change) changes.push(change);
  }
  if (changes.length === 0) {
    throw conflict('no_changes', 'The base branch already has these files as they are proposed.');
  }
  const tree = await octokit.git.createTree({ ...at, base_tree: base.treeSha, tree: changes });
  const parents = [base.commitSha];
  return (await octokit.git.createCommit({ ...at, message, tree: tree.data.sha, parents })).data
    .sha;
}

async function prepareChange(
  { octokit, at }: Repository,
  base: Snapshot,
  file: FileChange,
): Promise<TreeChange | undefined> {
  const current = await base.findFile(file.path);
  const mode = current?.mode === '100755' ? '100755' : '100644';
  const entry = { path: file.path, type: 'blob', mode } as const;
  if (file.deleted) return current && { ...entry, sha: null };

  const bytes = bytesOf(file);
  const sha = blobSha(bytes);
  if (sha === current?.sha) return undefined;
  // Text rides in the tree, which spares a write for each file: GitHub allows about 80 a minute.
  if (file.encoding === 'utf-8' && !bytes.includes(0)) return { ...entry, content: String(bytes) };
  // Skipping what an earlier attempt uploaded lets a rate-limited change make progress.
  if (!(await ifFound(octokit.git.getBlob({ ...at, file_sha: sha })))) {
    await octokit.git.createBlob({ ...at, content: bytes.toString('base64'), encoding: 'base64' });
  }
  return { ...entry, sha };
}

/** The name that git gives to a file's content. */
export function blobSha(bytes: Buffer): string {
  return createHash('sha1').update(`blob ${bytes.length}\0`).update(bytes).digest('hex');
}
