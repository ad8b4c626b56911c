import { sql, type Kysely } from 'kysely';

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`
    create table runs (
      id text primary key,
      seq bigint generated always as identity,
      collection_id integer not null,
      collection_name text not null,
      task_name text not null,
      workflow_id text not null unique,
      temporal_run_ids text[] not null default '{}',
      status text not null default 'pending',
      launch text not null,
      source text not null,
      definition json not null,
      init_params json not null,
      trigger json,
      moment json not null,
      secret_params sealed,
      webhook_url text,
      webhook_secret sealed,
      routine_id integer,
      routine_name text,
      due_at timestamptz,
      guardrails json,
      lineage integer[] not null,
      author text not null,
      key_id text,
      parent_id text,
      depth integer not null,
      replay_of text,
      idempotency_key text,
      request_hash text,
      waiting_for json,
      usage json,
      error text,
      cancel_reason text,
      created_at timestamptz not null,
      started_at timestamptz,
      ended_at timestamptz,
      updated_at timestamptz not null,
      check_at timestamptz
    );
    create index runs_of_collection on runs (collection_id, seq);
    create index runs_of_task on runs (collection_id, task_name, seq);
    create index runs_of_routine on runs (routine_id, seq) where routine_id is not null;
    -- Most runs complete, so the indexes above serve that filter and these serve the others.
    create index runs_of_collection_by_status on runs (collection_id, status, seq)
      where status <> 'completed';
    create index runs_of_task_by_status on runs (collection_id, task_name, status, seq)
      where status <> 'completed';
    create index runs_of_routine_by_status on runs (routine_id, status, seq)
      where routine_id is not null and status <> 'completed';
    create index runs_open_of_routine on runs (routine_id, seq)
      where routine_id is not null and ended_at is null;
    create index runs_to_check on runs (launch, check_at) where check_at is not null;
    create index runs_of_parent on runs (parent_id, seq) where parent_id is not null;
    create index runs_replaying on runs (replay_of) where replay_of is not null;
    create unique index runs_idempotency on runs (collection_id, idempotency_key)
      where idempotency_key is not null;

    create table run_steps (
      run_id text not null references runs on delete cascade,
      position integer not null,
      name text not null,
      key text not null,
      status text not null,
      inputs json not null,
      outputs json not null,
      error text,
      failures integer not null default 0,
      reused_from text,
      started_at timestamptz not null,
      ended_at timestamptz,
      primary key (run_id, position)
    );

    create table run_logs (
      run_id text not null references runs on delete cascade,
      seq bigint generated always as identity,
      at timestamptz not null,
      level text not null,
      step text,
      message text not null,
      primary key (run_id, seq)
    );

    create table run_labels (
      run_id text not null references runs on delete cascade,
      key text not null,
      value text not null,
      author text not null,
      created_at timestamptz not null default now(),
      primary key (run_id, key)
    );

    -- Changes are appended and later summed, so that no two runs wait for one counter.
    create table run_counts (
      collection_id integer not null,
      task_name text not null,
      status text not null,
      runs bigint not null,
      duration_secs double precision not null,
      summed boolean not null default false
    );
    create index run_counts_of_task on run_counts (collection_id, task_name);
    create index run_counts_to_sum on run_counts (collection_id, task_name) where not summed;

    create function count_run() returns trigger language plpgsql as $$
    begin
      if tg_op <> 'INSERT' then
        insert into run_counts values (old.collection_id, old.task_name, old.status, -1,
          -coalesce(extract(epoch from old.ended_at - old.started_at), 0));
      end if;
      if tg_op <> 'DELETE' then
        insert into run_counts values (new.collection_id, new.task_name, new.status, 1,
          coalesce(extract(epoch from new.ended_at - new.started_at), 0));
      end if;
      return null;
    end $$;
    create trigger count_runs after insert or delete on runs
      for each row execute function count_run();
    create trigger recount_runs after update of status, task_name on runs for each row
      when (old.status <> new.status or old.task_name <> new.task_name)
      execute function count_run();

    create table files (
      path text primary key,
      collection_id integer not null references collections,
      run_id text references runs on delete cascade,
      content_type text not null,
      size_bytes bigint not null,
      created_at timestamptz not null default now()
    );
    create index files_of_run on files (run_id) where run_id is not null;

    create table file_chunks (
      path text not null references files on delete cascade,
      position integer not null,
      data bytea not null,
      primary key (path, position)
    );
  `.execute(db);
}
