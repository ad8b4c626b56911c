import { readdir } from 'node:fs/promises';
import { Migrator, type Migration } from 'kysely';
import type { Db } from './database.js';
import { messageOf, RondoError } from './errors.js';

const FOLDER = new URL('./migrations/', import.meta.url);

async function getMigrations(): Promise<Record<string, Migration>> {
  const migrations: Record<string, Migration> = {};
  for (const file of await readdir(FOLDER)) {
    const name = /^(\d{3}-[\w-]+)\.[jt]s$/.exec(file)?.[1];
    if (name) migrations[name] = (await import(new URL(file, FOLDER).href)) as Migration;
  }
  return migrations;
}

/** Applies what is missing in one transaction, under a lock, so processes may start together. */
export async function migrate(db: Db): Promise<void> {
  const migrator = new Migrator({
    db,
    provider: { getMigrations },
    allowUnorderedMigrations: true,
    migrationTableName: 'migrations',
    migrationLockTableName: 'migrations_lock',
  });
  const { error } = await migrator.migrateToLatest();
  if (!error) return;
  const reason = messageOf(error).includes('is missing')
    ? 'it was last used by a newer release of Rondo'
    : messageOf(error);
  throw new RondoError(
    'unavailable',
    'migration_failed',
    `Cannot migrate the database: ${reason}.`,
    {
      cause: error,
    },
  );
}
