import { sql, type Kysely } from 'kysely';

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`
    create table subscriptions (
      routine_id integer primary key references routines on delete cascade,
      collection_id integer not null,
      topic text not null,
      active boolean not null
    );
    create index subscriptions_to_topic on subscriptions (topic, collection_id);

    create table hooks (
      id text primary key,
      collection_id integer not null references collections,
      name text not null,
      description text not null,
      path text,
      provider text not null,
      secret sealed not null,
      previous_secret sealed,
      previous_secret_until timestamptz,
      enabled boolean not null,
      rate_limit json,
      refilled_at_secs double precision not null default 0,
      emit_as text,
      index_context boolean not null,
      routine_id integer unique references routines on delete cascade,
      revision integer not null default 1,
      created_at timestamptz not null,
      updated_at timestamptz not null
    );
    create unique index hooks_name on hooks (collection_id, lower(name));
    create unique index hooks_path on hooks (path);

    alter table events
      add hook_id text,
      add hook_name text,
      add sender_type text,
      add delivery_id text,
      add to_index boolean not null default false,
      add dispatch_error text;
    drop index events_to_dispatch;
    create index events_to_dispatch on events (collection_id, seq) where dispatched_at is null;
    create index events_of_hook on events (hook_id, seq) where hook_id is not null;
    create index events_to_index on events (seq) where to_index;

    -- Numbered with the events, so that a hook's history is the two tables in one order.
    create table hook_requests (
      seq bigint not null default nextval('events_seq_seq'),
      hook_id text not null references hooks on delete cascade,
      verified boolean not null,
      outcome text not null,
      reason text,
      detail text,
      sender_type text,
      delivery_id text,
      event_id text,
      created_at timestamptz not null default now(),
      primary key (hook_id, verified, seq)
    );
  `.execute(db);
}
