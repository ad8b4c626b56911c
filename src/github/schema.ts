import { z } from 'zod';
import { MAX_MEMBERS } from '../platform/validation.js';

// File systems that ignore case, invisible characters or trailing dots take all of these for `.git`.
const GIT_DIRECTORY = /^(\.git|git~1)[. ]*(:.*)?$/i;

function pathProblem(path: string): string | undefined {
  const parts = path.split('/');
  if (/^(\/|[a-z]:)/i.test(path)) return 'is absolute';
  if (/[\\\p{Cc}\p{Cs}]/u.test(path)) return 'has a backslash or a control character';
  if (parts.some((part) => ['', '.', '..'].includes(part))) return 'has an empty, "." or ".." part';
  if (parts.some((part) => GIT_DIRECTORY.test(part.replace(/\p{Cf}/gu, '')))) {
    return 'is inside .git';
  }
  return undefined;
}

function isBase64(text: string): boolean {
  const bare = (base64: string): string => base64.replace(/\s/g, '').replace(/={1,2}$/, '');
  // Node's decoder skips what it does not understand, so only a round trip shows that nothing is lost.
  return bare(Buffer.from(text, 'base64').toString('base64')) === bare(text);
}

export const fileChangeSchema = z
  .strictObject({
    path: z.string().max(1024).describe('Relative to the root of the repository.'),
    content: z.string().optional().describe('The whole new content of the file.'),
    encoding: z.enum(['utf-8', 'base64']).default('utf-8'),
    deleted: z.boolean().optional().describe('True removes the file; leave out `content`.'),
  })
  .superRefine((file, context) => {
    const refuse = (problem: string): void =>
      context.addIssue(`the file ${JSON.stringify(file.path)} ${problem}`);
    const problem = pathProblem(file.path);
    if (problem) refuse(`has a path that ${problem}`);
    if ((file.content === undefined) !== (file.deleted === true)) {
      refuse('needs either content or deleted: true');
    }
    if (file.encoding === 'base64' && !isBase64(file.content ?? '')) refuse('is not valid base64');
  });

export type FileChange = z.infer<typeof fileChangeSchema>;

export const fileChangesSchema = z
  .array(fileChangeSchema)
  .min(1)
  .max(MAX_MEMBERS)
  .superRefine((files, context) => {
    const paths = new Set<string>();
    for (const { path } of files) {
      if (paths.has(path)) context.addIssue(`the file ${JSON.stringify(path)} is given twice`);
      paths.add(path);
    }
    for (const directory of new Set(files.flatMap(({ path }) => directoriesOf(path)))) {
      if (!paths.has(directory)) continue;
      context.addIssue(`${JSON.stringify(directory)} is given as a file and as a directory`);
    }
  });

function directoriesOf(path: string): string[] {
  return [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
}

export function bytesOf(file: FileChange): Buffer {
  return Buffer.from(file.content ?? '', file.encoding);
}

/** The rules of `git check-ref-format --branch`. */
const BAD_BRANCH =
  /[\p{Cc}\p{Cs} ~^:?*[\\]|\.\.|@\{|\/\/|^[-/]|[/.]$|(^|\/)\.|\.lock(\/|$)|^(@|HEAD)$/u;

export const branchSchema = z
  .string()
  .min(1)
  .max(200)
  .refine((name) => !BAD_BRANCH.test(name), 'is not a valid git branch name');

/** The name of an owner or of a repository. */
export const githubNameSchema = z
  .string()
  .regex(/^(?!\.+$)[\w.-]{1,100}$/, 'must be a GitHub name: letters, digits, ".", "_" and "-"');

const proseSchema = z.string().refine((text) => !text.includes('\0'), 'must not hold a NUL');

export const titleSchema = proseSchema.trim().min(1).max(256);
/** GitHub takes 65,536 characters; the rest is room for what Rondo appends. */
export const bodySchema = proseSchema.max(64_000);

export const pullRequestSchema = z.object({ number: z.int(), url: z.string(), branch: z.string() });

export type PullRequest = z.infer<typeof pullRequestSchema>;
