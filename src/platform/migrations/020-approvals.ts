import { sql, type Kysely } from 'kysely';

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`
    create table deliveries (
      id text primary key,
      run_id text not null references runs on delete cascade,
      status text not null,
      next_attempt_at timestamptz,
      created_at timestamptz not null
    );
    create index deliveries_of_run on deliveries (run_id);
    create index deliveries_due on deliveries (next_attempt_at) where status = 'pending';

    create table delivery_attempts (
      delivery_id text not null references deliveries on delete cascade,
      attempt integer not null,
      sent_at timestamptz not null,
      duration_ms integer not null,
      status_code integer,
      error text,
      response_body text,
      primary key (delivery_id, attempt)
    );

    -- No foreign keys: a recommendation outlives its run, and may name a collection not known here.
    create table recommendations (
      id text primary key,
      seq bigint generated always as identity unique,
      collection_name text not null,
      task_name text not null,
      trajectory_id text not null,
      key text not null,
      source text not null,
      lineage integer[] not null,
      status text not null,
      title text not null,
      body text not null,
      repository_owner text,
      repository_name text,
      branch text,
      base_branch text,
      files json not null,
      file_count integer not null,
      decisions json not null,
      pr json,
      error text,
      created_at timestamptz not null,
      updated_at timestamptz not null
    );
    create unique index recommendations_once
      on recommendations (lower(collection_name), trajectory_id, key);
    create index recommendations_of_collection on recommendations (lower(collection_name), seq);
    create index recommendations_by_status on recommendations (status, lower(collection_name), seq);
  `.execute(db);
}
