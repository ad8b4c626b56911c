import { sql, type Kysely } from 'kysely';

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`
    create table kv_entries (
      collection_id integer not null references collections,
      bucket text collate "C" not null,
      key text collate "C" not null,
      value json not null,
      expires_at timestamptz,
      claim text,
      primary key (collection_id, bucket, key)
    );
    create index kv_entries_expiry on kv_entries (expires_at) where expires_at is not null;
  `.execute(db);
}
