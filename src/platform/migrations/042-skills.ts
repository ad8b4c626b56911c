import { sql, type Kysely } from 'kysely';

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`
    create table skills (
      id integer generated always as identity primary key,
      collection_id integer references collections,
      name text collate "C" not null,
      description text not null,
      content text not null,
      created_at timestamptz not null default now(),
      updated_at timestamptz not null default now()
    );
    create unique index skills_name on skills (coalesce(collection_id, 0), name);

    create table skill_embeddings (
      collection_id integer not null references collections,
      skill_id integer not null references skills on delete cascade,
      fingerprint text not null,
      vector double precision[] not null,
      primary key (collection_id, skill_id)
    );
  `.execute(db);
}
