import { sql } from 'kysely';
import type { Db } from '../platform/database.js';
import { conflict, notFound } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import type { Template } from './tables.js';

type Content = Pick<Template, 'name' | 'description' | 'files'>;

const lowerName = sql<string>`lower(name)`;

/** A template of the same name is replaced, or else a conflict. */
export async function saveTemplate(
  { db, clock, config }: Platform,
  collectionId: number,
  { name, description, files }: Content,
  { replace }: { replace: boolean },
): Promise<Template> {
  const { readTemplate } = await import('./read.js');
  const now = clock.now();
  const columns = {
    name,
    description,
    files: JSON.stringify(files),
    parameters: JSON.stringify(await readTemplate(config, files)),
    updated_at: now,
  };
  return db
    .insertInto('templates')
    .values({ ...columns, collection_id: collectionId, created_at: now })
    .onConflict((clash) =>
      replace
        ? clash.expression(sql`collection_id, ${lowerName}`).doUpdateSet(columns)
        : clash.doNothing(),
    )
    .returningAll()
    .executeTakeFirstOrThrow(() =>
      conflict('template_exists', `A template named "${name}" already exists.`),
    );
}

export function getTemplate(db: Db, collectionId: number, name: string): Promise<Template> {
  return db
    .selectFrom('templates')
    .selectAll()
    .where('collection_id', '=', collectionId)
    .where(lowerName, '=', name.toLowerCase())
    .executeTakeFirstOrThrow(() => notFound('template', name));
}

/** Without their files, which may be large. */
export function listTemplates(
  db: Db,
  collectionId: number,
  page: { skip: number; limit: number },
): Promise<Omit<Template, 'files'>[]> {
  return db
    .selectFrom('templates')
    .select(['collection_id', 'name', 'description', 'parameters', 'created_at', 'updated_at'])
    .where('collection_id', '=', collectionId)
    .orderBy(lowerName)
    .offset(page.skip)
    .limit(page.limit)
    .execute();
}

/** What was made from it stays. */
export async function deleteTemplate(db: Db, collectionId: number, name: string): Promise<void> {
  await db
    .deleteFrom('templates')
    .where('collection_id', '=', collectionId)
    .where(lowerName, '=', name.toLowerCase())
    .returning('name')
    .executeTakeFirstOrThrow(() => notFound('template', name));
}
