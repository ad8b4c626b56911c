import { sql, type Kysely } from 'kysely';

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`
    create table knowledge_objects (
      id text primary key,
      seq bigint generated always as identity,
      collection_id integer not null references collections,
      type text not null,
      key text,
      title text not null,
      text text not null,
      properties json not null,
      property_hashes text[] not null,
      search_heading text not null,
      search_body text not null,
      search tsvector not null generated always as (
        setweight(to_tsvector('english', search_heading), 'A') ||
        setweight(to_tsvector('english', search_body), 'C')
      ) stored,
      created_at timestamptz not null default now(),
      updated_at timestamptz not null default now()
    );
    create unique index knowledge_objects_key on knowledge_objects (collection_id, type, key);
    create index knowledge_objects_newest on knowledge_objects (collection_id, seq);
    create index knowledge_objects_properties on knowledge_objects using gin (property_hashes);
    create index knowledge_objects_search on knowledge_objects using gin (search);

    create table knowledge_edges (
      id text primary key,
      seq bigint generated always as identity,
      collection_id integer not null references collections,
      type text not null,
      from_id text not null references knowledge_objects on delete cascade,
      to_id text not null references knowledge_objects on delete cascade,
      properties json not null,
      created_at timestamptz not null default now(),
      unique (from_id, to_id, type)
    );
    create index knowledge_edges_to on knowledge_edges (to_id);
    create index knowledge_edges_newest on knowledge_edges (collection_id, seq);
  `.execute(db);
}
