import { sql, type Kysely } from 'kysely';

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`
    create table templates (
      collection_id integer not null references collections,
      name text not null,
      description text not null,
      files json not null,
      parameters json not null,
      created_at timestamptz not null,
      updated_at timestamptz not null,
      primary key (collection_id, name)
    );
    create unique index templates_name on templates (collection_id, lower(name));
  `.execute(db);
}
