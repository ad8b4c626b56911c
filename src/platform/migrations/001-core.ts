import { sql, type Kysely } from 'kysely';

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`
    create domain sealed as text;
    create table key_check (id boolean primary key check (id), canary sealed not null);

    create table outbox (
      id bigint generated always as identity primary key,
      call json not null,
      due_at timestamptz not null default now()
    );
    create index outbox_due on outbox (due_at);

    create table collections (
      id integer generated always as identity primary key,
      name text not null,
      description text not null,
      environment sealed,
      created_at timestamptz not null default now()
    );
    create unique index collections_name on collections (lower(name));

    create table api_keys (
      id text primary key,
      collection_id integer not null references collections,
      name text not null,
      token_hash text not null unique,
      read_only boolean not null,
      tools json,
      created_at timestamptz not null default now(),
      revoked_at timestamptz
    );
    create index api_keys_collection on api_keys (collection_id);

    create table tasks (
      id integer generated always as identity primary key,
      collection_id integer not null references collections,
      name text not null,
      description text not null,
      workflow json not null,
      metadata json not null,
      managed_by text,
      created_at timestamptz not null default now(),
      updated_at timestamptz not null default now()
    );
    create unique index tasks_name on tasks (collection_id, lower(name));
  `.execute(db);
}
