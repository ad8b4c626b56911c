import type { Db, Tx } from '../platform/database.js';
import { notFound } from '../platform/errors.js';
import {
  createObjectIfAbsent,
  listObjects,
  MEMORY_TYPE,
  updateObject,
  type Writer,
} from './objects.js';
import type { KnowledgeObject } from './tables.js';

export async function readMemory(
  db: Db,
  collectionId: number,
  path: string,
): Promise<KnowledgeObject> {
  const [document] = await listObjects(db, collectionId, {
    type: MEMORY_TYPE,
    key: path,
    limit: 1,
  });
  if (!document) throw notFound('memory document', path);
  return document;
}

/** Creates the document, or replaces its text, or adds to it on a new line. */
export async function writeMemory(
  tx: Tx,
  writer: Writer,
  { path, content, append = false }: { path: string; content: string; append?: boolean },
): Promise<KnowledgeObject> {
  const document = { type: MEMORY_TYPE, key: path, text: content };
  const created = await createObjectIfAbsent(tx, writer, document);
  if (created) return created;
  const { id } = await readMemory(tx, writer.collectionId, path);
  return updateObject(tx, writer, id, ({ text }) => {
    const separator = text === '' || text.endsWith('\n') ? '' : '\n';
    return { text: append ? text + separator + content : content };
  });
}
