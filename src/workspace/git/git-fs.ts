import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import type { PromiseFsClient } from 'isomorphic-git';
import type { FsStat, IFileSystem } from 'just-bash';

const TYPE_BITS = { directory: 0o040000, symlink: 0o120000, file: 0o100000 };

/** The shell's file system in the shape of `fs.promises`, which isomorphic-git expects. */
export function gitFs(fs: IFileSystem): PromiseFsClient {
  const methods = {
    readFile: async (path: string, options?: string | { encoding?: string }) => {
      const bytes = Buffer.from(await fs.readFileBuffer(path));
      return (typeof options === 'object' ? options.encoding : options) ? bytes.toString() : bytes;
    },
    writeFile: async (path: string, data: string | Uint8Array, options?: { mode?: number }) => {
      // A copy, because a Buffer may be a view on a pool that holds other data.
      await fs.writeFile(path, typeof data === 'string' ? data : new Uint8Array(data));
      if (options?.mode !== undefined) await fs.chmod(path, options.mode & 0o755);
    },
    unlink: (path: string) => fs.rm(path),
    rmdir: (path: string) => fs.rm(path),
    readdir: (path: string) => fs.readdir(path),
    mkdir: (path: string) => fs.mkdir(path, { recursive: true }),
    stat: async (path: string) => nodeStat(fs, path, await fs.stat(path)),
    lstat: async (path: string) => nodeStat(fs, path, await fs.lstat(path)),
    readlink: (path: string) => fs.readlink(path),
    symlink: (target: string, path: string) => fs.symlink(target, path),
  };
  const entries = Object.entries(methods).map(([name, call]) => [name, withErrorCode(call)]);
  return { promises: Object.fromEntries(entries) as PromiseFsClient['promises'] };
}

function withErrorCode(call: (...args: never[]) => Promise<unknown>): typeof call {
  return async (...args) => {
    try {
      return await call(...args);
    } catch (error) {
      if (!(error instanceof Error)) throw error;
      throw Object.assign(error, { code: /^E[A-Z]+/.exec(error.message)?.[0] });
    }
  };
}

async function nodeStat(fs: IFileSystem, path: string, stat: FsStat): Promise<object> {
  const type = stat.isDirectory ? 'directory' : stat.isSymbolicLink ? 'symlink' : 'file';
  return {
    mode: TYPE_BITS[type] | (stat.mode & 0o777),
    size: stat.size,
    mtimeMs: stat.mtime.getTime(),
    ctimeMs: stat.mtime.getTime(),
    // Git takes a file as unchanged if its stat is, and times count in whole seconds. Deriving
    // the inode from the content makes it notice a quick edit that keeps the size.
    ino: await fingerprint(fs, posix.normalize(path), type),
    dev: 0,
    uid: 0,
    gid: 0,
    isFile: () => type === 'file',
    isDirectory: () => type === 'directory',
    isSymbolicLink: () => type === 'symlink',
  };
}

async function fingerprint(fs: IFileSystem, path: string, type: string): Promise<number> {
  if (type === 'directory') return 0;
  const content = type === 'file' ? await fs.readFileBuffer(path) : await fs.readlink(path);
  return createHash('sha1').update(content).digest().readUInt32BE();
}
