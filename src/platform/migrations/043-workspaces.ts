import { sql, type Kysely } from 'kysely';

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`
    create table workspaces (
      run_id text primary key references runs on delete cascade,
      revision integer not null
    );

    create table workspace_entries (
      run_id text not null references workspaces on delete cascade,
      path text collate "C" not null,
      kind text not null,
      content bytea not null,
      mode integer not null,
      modified_at timestamptz not null,
      primary key (run_id, path)
    );

    create table applied_calls (
      run_id text not null references runs on delete cascade,
      key text not null,
      result json,
      primary key (run_id, key)
    );
  `.execute(db);
}
