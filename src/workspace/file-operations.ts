import { posix } from 'node:path';
import type { IFileSystem } from 'just-bash';
import picomatch from 'picomatch';
import { RE2JS } from 're2js';
import { clip, linesThatFit } from './output.js';
import { WORKSPACE_ROOT, type OperationOf, type OperationOutput } from './protocol.js';

const MAX_MATCH_CHARS = 500;

const absolute = (path = '.'): string => posix.resolve(WORKSPACE_ROOT, path);
const displayed = (path: string): string =>
  path.startsWith(`${WORKSPACE_ROOT}/`) ? path.slice(WORKSPACE_ROOT.length + 1) : path;

export async function read(fs: IFileSystem, op: OperationOf<'read'>): Promise<OperationOutput> {
  const lines = (await readText(fs, op.path)).match(/[^\n]*\n|[^\n]+/g) ?? [];
  const start = (op.offset ?? 1) - 1;
  const shown = linesThatFit(lines.slice(start, start + (op.limit ?? lines.length)));
  const end = start + shown.length;
  return {
    content: clip(shown.join('')),
    total_lines: lines.length,
    ...(end < lines.length && { next_offset: end + 1 }),
  };
}

export async function write(fs: IFileSystem, op: OperationOf<'write'>): Promise<OperationOutput> {
  const path = await writablePath(fs, absolute(op.path));
  const stat = (await fs.exists(path)) ? await fs.stat(path) : undefined;
  if (stat?.isDirectory) throw new Error(`"${op.path}" is a directory.`);
  await fs.writeFile(path, op.content);
  if (stat) await fs.chmod(path, stat.mode);
  return { path: displayed(path), bytes: Buffer.byteLength(op.content) };
}

export async function edit(fs: IFileSystem, op: OperationOf<'edit'>): Promise<OperationOutput> {
  const parts = (await readText(fs, op.path)).split(op.oldText);
  const replacements = parts.length - 1;
  if (replacements === 0) throw new Error(`old_string does not occur in "${op.path}".`);
  if (replacements > 1 && !op.replaceAll) {
    throw new Error(
      `old_string occurs ${replacements} times in "${op.path}"; give more of the text around it, or set replace_all.`,
    );
  }
  await write(fs, { kind: 'write', path: op.path, content: parts.join(op.newText) });
  return { path: displayed(absolute(op.path)), replacements };
}

export async function glob(fs: IFileSystem, op: OperationOf<'glob'>): Promise<OperationOutput> {
  const paths = (await filesMatching(fs, op.path, op.pattern)).map(displayed);
  return { paths: linesThatFit(paths), count: paths.length };
}

export async function grep(fs: IFileSystem, op: OperationOf<'grep'>): Promise<OperationOutput> {
  const pattern = RE2JS.compile(op.pattern, op.ignoreCase ? RE2JS.CASE_INSENSITIVE : 0);
  const files = op.glob?.includes('/') ? op.glob : `**/${op.glob ?? '*'}`;
  const matches: string[] = [];
  for (const path of await filesMatching(fs, op.path, files)) {
    const lines = decodeText(await fs.readFileBuffer(path))?.split('\n') ?? [];
    if (lines.at(-1) === '') lines.pop();
    lines.forEach((line, index) => {
      if (!pattern.matcher(line).find()) return;
      matches.push(`${displayed(path)}:${index + 1}:${clip(line, MAX_MATCH_CHARS)}`);
    });
  }
  return { matches: linesThatFit(matches), count: matches.length };
}

/** The file's text, or nothing if it is binary. A byte-order mark is kept, so an edit keeps it. */
export function decodeText(bytes: Uint8Array): string | undefined {
  if (bytes.includes(0)) return undefined;
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

async function readText(fs: IFileSystem, name: string): Promise<string> {
  const path = absolute(name);
  if (!(await fs.exists(path))) throw new Error(`There is no file "${name}".`);
  if ((await fs.stat(path)).isDirectory) throw new Error(`"${name}" is a directory.`);
  const text = decodeText(await fs.readFileBuffer(path));
  if (text === undefined) throw new Error(`"${name}" is not UTF-8 text.`);
  return text;
}

/** Follows links, and refuses a path below a file, which the file system itself would accept. */
async function writablePath(fs: IFileSystem, path: string): Promise<string> {
  if (await fs.exists(path)) return fs.realpath(path);
  const parent = await writablePath(fs, posix.dirname(path));
  if ((await fs.exists(parent)) && !(await fs.stat(parent)).isDirectory) {
    throw new Error(`"${displayed(parent)}" is not a directory.`);
  }
  return posix.join(parent, posix.basename(path));
}

async function filesMatching(
  fs: IFileSystem,
  under: string | undefined,
  pattern: string,
): Promise<string[]> {
  const base = absolute(under);
  if (!(await fs.exists(base))) throw new Error(`There is no file or directory "${under}".`);
  if ((await fs.stat(base)).isFile) return [base];
  const isMatch = picomatch(pattern, { dot: true });
  const files: string[] = [];
  for (const path of fs.getAllPaths().sort()) {
    const relative = posix.relative(base, path);
    if (relative.startsWith('../') || path.includes('/.git/')) continue;
    const matches = isMatch(pattern.startsWith('/') ? path : relative);
    if (matches && (await fs.lstat(path)).isFile) files.push(path);
  }
  return files;
}
