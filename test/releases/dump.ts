import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Migrator } from 'kysely';
import pg from 'pg';
import { connectDatabase } from '../../src/platform/database.js';
import { packagePath } from '../../src/platform/package-path.js';

const migrationPath = (name: string) => packagePath(`src/platform/migrations/${name}.ts`);

export function migrationHash(name: string): string {
  return createHash('sha256')
    .update(readFileSync(migrationPath(name)))
    .digest('hex');
}

/** The columns that hold data, by table. Migrations fill their own two tables. */
export const COLUMNS_BY_TABLE = `
  select table_name as name, array_agg(quote_ident(column_name) order by ordinal_position) as columns
  from information_schema.columns
  where table_schema = 'public' and is_generated = 'NEVER' and table_name not like 'migrations%'
  group by table_name order by table_name`;

async function connected<T>(url: string, work: (client: pg.Client) => Promise<T>): Promise<T> {
  const client = new pg.Client({ connectionString: url });
  await client.connect();
  return work(client).finally(() => client.end());
}

/**
 * A database's rows as plain SQL, and the migrations that make its schema. The embedded Postgres
 * comes without pg_dump.
 */
export function dumpDatabase(url: string) {
  return connected(url, async (client) => {
    const rowsOf = async (text: string) => (await client.query(text)).rows;
    await client.query("set time zone 'UTC'");
    // Rows load in any order, and triggers do not count them a second time.
    const statements = ['set session_replication_role = replica;'];
    const tables: string[] = [];
    for (const { name, columns } of await rowsOf(COLUMNS_BY_TABLE)) {
      const values = columns.map((column: string) => `quote_nullable(${column})`).join(', ');
      const rows = await rowsOf(
        `select '(' || concat_ws(', ', ${values}) || ')' as t from ${name}`,
      );
      if (rows.length === 0) continue;
      tables.push(name);
      statements.push(
        `\ninsert into ${name} (${columns.join(', ')}) overriding system value values`,
        `${rows.map((row) => row.t).join(',\n')};`,
      );
    }
    for (const one of await rowsOf('select * from pg_sequences where last_value is not null')) {
      statements.push(`select setval('${one.sequencename}', ${one.last_value});`);
    }
    const applied = await rowsOf('select name from migrations order by name');
    const migrations: Record<string, string> = Object.fromEntries(
      applied.map(({ name }) => [name, migrationHash(name)]),
    );
    return { sql: `${statements.join('\n')}\n`, tables, migrations };
  });
}

/** Makes an empty database what it was: the migrations of that time only, then the rows. */
export async function restoreDatabase(url: string, migrations: string[], sql: string) {
  const db = connectDatabase({ databaseUrl: url, databasePoolSize: 2 });
  const modules = await Promise.all(
    migrations.map(async (name) => [name, await import(migrationPath(name))]),
  );
  const { error } = await new Migrator({
    db,
    provider: { getMigrations: async () => Object.fromEntries(modules) },
    migrationTableName: 'migrations',
    migrationLockTableName: 'migrations_lock',
  }).migrateToLatest();
  await db.destroy();
  if (error) throw new Error('The recorded migrations failed.', { cause: error });
  await connected(url, (client) => client.query(sql));
}
