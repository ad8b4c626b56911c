import { InMemoryFs } from 'just-bash';
import {
  WORKSPACE_ROOT,
  type WorkspaceCaps,
  type WorkspaceChanges,
  type WorkspaceEntry,
} from './protocol.js';

const MAX_PATH_BYTES = 1024;
/** Room beyond the cap for the shell's own files and for a command's temporary ones. */
const HEADROOM_BYTES = 8 * 1024 * 1024;
const STANDARD_DIRECTORIES = ['/', WORKSPACE_ROOT, '/tmp'];
const SHELL_FILES = /^\/(bin|usr|dev|proc)(\/|$)/;

export async function restore(entries: WorkspaceEntry[], caps: WorkspaceCaps): Promise<InMemoryFs> {
  const fs = new InMemoryFs({}, { maxTotalBytes: caps.maxBytes + HEADROOM_BYTES });
  for (const path of STANDARD_DIRECTORIES) fs.mkdirSync(path, { recursive: true });
  for (const { path, kind, content, mode, modifiedAt } of entries) {
    if (kind === 'file') {
      fs.writeFileSync(path, content, undefined, { mode, mtime: modifiedAt });
    } else if (kind === 'symlink') {
      await fs.symlink(Buffer.from(content).toString(), path);
    } else {
      fs.mkdirSync(path, { recursive: true });
      await fs.chmod(path, mode);
    }
  }
  return fs;
}

/** Everything worth keeping in `fs`. Throws if that is more than the caps allow. */
export async function capture(fs: InMemoryFs, caps: WorkspaceCaps): Promise<WorkspaceEntry[]> {
  const paths = fs
    .getAllPaths()
    .filter((path) => !SHELL_FILES.test(path) && !STANDARD_DIRECTORIES.includes(path));
  if (paths.length > caps.maxFiles) {
    throw overCap(`${caps.maxFiles} files and directories (RONDO_WORKSPACE_MAX_FILES)`);
  }
  const entries = await Promise.all(paths.map((path) => readEntry(fs, path)));
  if (entries.reduce((bytes, entry) => bytes + entry.content.length, 0) > caps.maxBytes) {
    throw overCap(`${caps.maxBytes} bytes (RONDO_WORKSPACE_MAX_BYTES)`);
  }
  return entries;
}

export function changesBetween(
  before: WorkspaceEntry[],
  after: WorkspaceEntry[],
): WorkspaceChanges {
  const unseen = new Map(before.map((entry) => [entry.path, entry]));
  const written = after.filter((entry) => {
    const earlier = unseen.get(entry.path);
    unseen.delete(entry.path);
    return earlier === undefined || differ(earlier, entry);
  });
  return { written, removed: [...unseen.keys()] };
}

function differ(a: WorkspaceEntry, b: WorkspaceEntry): boolean {
  const touched = a.kind === 'file' && a.modifiedAt.getTime() !== b.modifiedAt.getTime();
  return (
    touched || a.kind !== b.kind || a.mode !== b.mode || Buffer.compare(a.content, b.content) !== 0
  );
}

async function readEntry(fs: InMemoryFs, path: string): Promise<WorkspaceEntry> {
  if (Buffer.byteLength(path) > MAX_PATH_BYTES || /[\0\p{Surrogate}]/u.test(path)) {
    throw new Error(`A path must be text of at most ${MAX_PATH_BYTES} bytes. Nothing was changed.`);
  }
  const stat = await fs.lstat(path);
  const common = { path, mode: stat.mode & 0o7777, modifiedAt: stat.mtime };
  if (stat.isDirectory) return { ...common, kind: 'directory', content: new Uint8Array() };
  if (stat.isFile) return { ...common, kind: 'file', content: await fs.readFileBuffer(path) };
  return { ...common, kind: 'symlink', content: new TextEncoder().encode(await fs.readlink(path)) };
}

function overCap(cap: string): Error {
  return new Error(`The workspace would hold more than ${cap}. Nothing was changed.`);
}
