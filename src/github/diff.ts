import { isUtf8 } from 'node:buffer';
import { z } from 'zod';
import { blobSha } from './commit.js';
import { type Repository, type Snapshot, takeSnapshot } from './repository.js';
import { bytesOf, type FileChange } from './schema.js';

const fileDiffSchema = z.object({
  path: z.string(),
  status: z.enum(['added', 'modified', 'deleted', 'unchanged']),
  patch: z.string().nullable().describe('A unified diff; null when unchanged or `omitted`.'),
  omitted: z.enum(['binary', 'too_large']).nullable(),
});

export const diffSchema = z.object({
  base_branch: z.string(),
  base_sha: z.string(),
  files: z.array(fileDiffSchema),
});

export type Diff = z.infer<typeof diffSchema>;
type FileDiff = z.infer<typeof fileDiffSchema>;

const MAX_FILE_BYTES = 1024 * 1024;
/** Diffing takes time in the square of the changed lines. */
const MAX_CHANGED_LINES = 2000;

/** Compares files with a branch as it is now. Only reads. */
export async function diffFiles(
  repository: Repository,
  baseBranch: string | undefined,
  files: FileChange[],
): Promise<Diff> {
  const branch = baseBranch ?? repository.defaultBranch;
  const base = await takeSnapshot(repository, branch);
  const diffs: FileDiff[] = [];
  for (const file of files) diffs.push(await diffFile(repository, base, file));
  return { base_branch: branch, base_sha: base.commitSha, files: diffs };
}

async function diffFile(
  { octokit, at }: Repository,
  base: Snapshot,
  file: FileChange,
): Promise<FileDiff> {
  const current = await base.findFile(file.path);
  const after = bytesOf(file);
  const bare = { path: file.path, patch: null, omitted: null };
  if (current?.sha === (file.deleted ? undefined : blobSha(after))) {
    return { ...bare, status: 'unchanged' };
  }

  const status = file.deleted ? 'deleted' : current ? 'modified' : 'added';
  if (Math.max(current?.size ?? 0, after.length) > MAX_FILE_BYTES) {
    return { ...bare, status, omitted: 'too_large' };
  }
  const blob = current && (await octokit.git.getBlob({ ...at, file_sha: current.sha })).data;
  const before = Buffer.from(blob?.content ?? '', 'base64');
  if (!isText(before) || !isText(after)) return { ...bare, status, omitted: 'binary' };

  const from = current ? `a/${file.path}` : '/dev/null';
  const to = file.deleted ? '/dev/null' : `b/${file.path}`;
  const patch = await unifiedDiff(from, to, String(before), String(after));
  return patch ? { ...bare, status, patch } : { ...bare, status, omitted: 'too_large' };
}

async function unifiedDiff(
  from: string,
  to: string,
  before: string,
  after: string,
): Promise<string | undefined> {
  const { createTwoFilesPatch, FILE_HEADERS_ONLY } = await import('diff');
  // With a callback the library yields to the event loop between rounds.
  return new Promise((callback) =>
    createTwoFilesPatch(from, to, before, after, undefined, undefined, {
      context: 3,
      headerOptions: FILE_HEADERS_ONLY,
      maxEditLength: MAX_CHANGED_LINES,
      callback,
    }),
  );
}

function isText(bytes: Buffer): boolean {
  return isUtf8(bytes) && !bytes.includes(0);
}
