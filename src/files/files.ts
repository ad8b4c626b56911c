import { basename } from 'node:path/posix';
import { sql, type Generated, type Selectable } from 'kysely';
import type { Collection } from '../collections/tables.js';
import { randomHex } from '../platform/crypto.js';
import type { Db, Tx } from '../platform/database.js';
import { invalid } from '../platform/errors.js';
import { MIB } from '../platform/settings.js';

interface FilesTable {
  /** Starts with the collection's name. */
  path: string;
  collection_id: number;
  run_id: string | null;
  content_type: string;
  size_bytes: number;
  created_at: Generated<Date>;
}

declare module '../platform/database.js' {
  interface Tables {
    files: FilesTable;
    file_chunks: { path: string; position: number; data: Buffer };
  }
}

export type StoredFile = Selectable<FilesTable>;

/** Files live in Postgres, in pieces, so that any process can serve one without holding it whole. */
const CHUNK_BYTES = MIB;
const MAX_NAME_BYTES = 255;

export async function saveFile(
  tx: Tx,
  file: Omit<StoredFile, 'size_bytes' | 'created_at'>,
  content: Blob,
): Promise<void> {
  const row = { ...file, size_bytes: content.size };
  await tx
    .insertInto('files')
    .values(row)
    .onConflict((conflict) => conflict.column('path').doUpdateSet(row))
    .execute();
  await tx.deleteFrom('file_chunks').where('path', '=', file.path).execute();
  for (let position = 0; position * CHUNK_BYTES < content.size; position++) {
    const piece = content.slice(position * CHUNK_BYTES, (position + 1) * CHUNK_BYTES);
    const data = Buffer.from(await piece.arrayBuffer());
    await tx.insertInto('file_chunks').values({ path: file.path, position, data }).execute();
  }
}

export interface Upload {
  id: string;
  files: { path: string; content: File }[];
}

/** Chooses paths. Files that share a name are numbered, so that none replaces another. */
export function planUpload(collection: Collection, contents: File[]): Upload {
  const id = randomHex(6);
  const taken = new Set<string>();
  const files = contents.map((content, index) => {
    const own = checkedName(basename(content.name.replaceAll('\\', '/')) || 'file');
    let name = own;
    for (let number = index + 1; taken.has(name); number++) name = `${number}-${own}`;
    taken.add(name);
    return { path: `${collection.name}/_sandbox_uploads/${id}/${name}`, content };
  });
  return { id, files };
}

export async function saveUpload(tx: Tx, collection: Collection, upload: Upload): Promise<void> {
  for (const { path, content } of upload.files) {
    const content_type = content.type || 'application/octet-stream';
    await saveFile(tx, { path, collection_id: collection.id, run_id: null, content_type }, content);
  }
}

/** A relative name that reads back through a URL as it was written. */
export function checkedName(name: string): string {
  const plain = name.split('/').every((part) => !/^\.{0,2}$|[\p{Cc}\\]/u.test(part));
  if (plain && Buffer.byteLength(name) <= MAX_NAME_BYTES) return name;
  const rule = `be relative, at most ${MAX_NAME_BYTES} bytes, and free of ".." and control characters`;
  throw invalid('invalid_file_name', `The file name ${JSON.stringify(name)} must ${rule}.`);
}

export function findFile(db: Db, path: string): Promise<StoredFile | undefined> {
  return db.selectFrom('files').selectAll().where('path', '=', path).executeTakeFirst();
}

/** A file that a run has saved. Its folder holds the task's name, which may have changed since. */
export function findRunFile(db: Db, runId: string, name: string): Promise<StoredFile | undefined> {
  const tail = `/${runId}/${name}`;
  return db
    .selectFrom('files')
    .selectAll()
    .where('run_id', '=', runId)
    .where(sql<boolean>`right(path, length(${tail}::text)) = ${tail}`)
    .orderBy('created_at', 'desc')
    .executeTakeFirst();
}

export async function* readChunks(db: Db, file: StoredFile): AsyncGenerator<Buffer> {
  for (let position = 0; position * CHUNK_BYTES < file.size_bytes; position++) {
    const { data } = await db
      .selectFrom('file_chunks')
      .select('data')
      .where('path', '=', file.path)
      .where('position', '=', position)
      .executeTakeFirstOrThrow();
    yield data;
  }
}
