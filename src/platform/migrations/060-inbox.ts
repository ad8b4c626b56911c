import { sql, type Kysely } from 'kysely';

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`
    create table inboxes (
      agent_id text primary key references agents on delete cascade,
      queue_mode text not null default 'collect',
      context_tokens integer,
      fitted_tokens integer,
      fitted_at timestamptz
    );

    create table threads (
      id text primary key,
      agent_id text not null references inboxes on delete cascade,
      channel text not null,
      member text not null,
      is_open boolean not null default true,
      turn_id text unique,
      is_interrupted boolean not null default false,
      created_at timestamptz not null,
      unique (agent_id, channel, member)
    );
    create unique index threads_open_once on threads (agent_id, channel) where is_open;

    create table messages (
      id text primary key,
      seq bigint generated always as identity,
      agent_id text not null,
      thread_id text not null references threads on delete cascade,
      channel text not null,
      role text not null,
      content text not null,
      metadata json,
      status text not null,
      queue_mode text,
      reply_to_id text,
      question_id text,
      outcome text,
      error text,
      was_interrupted boolean not null default false,
      turn_id text,
      turn_seq bigint,
      author text not null,
      key_id text,
      sender_run_id text,
      lineage integer[] not null default '{}',
      depth integer not null default 0,
      guardrails json,
      idempotency_key text,
      request_hash text,
      parts_sent integer not null default 0,
      created_at timestamptz not null,
      delivered_at timestamptz,
      read_at timestamptz
    );
    create index messages_of_agent on messages (agent_id, seq);
    create index messages_by_status on messages (agent_id, status, seq);
    create index messages_by_channel on messages (agent_id, channel, seq);
    create index messages_by_age on messages (created_at);
    create index messages_of_thread on messages (thread_id, turn_seq, seq);
    create index messages_waiting on messages (thread_id, role, seq)
      where status = 'pending' and outcome is null;
    create index messages_of_turn on messages (turn_id) where turn_id is not null;
    create index messages_of_sender on messages (sender_run_id) where sender_run_id is not null;
    create unique index messages_question_once on messages (question_id, role)
      where question_id is not null;
    create unique index messages_idempotency on messages (agent_id, idempotency_key)
      where idempotency_key is not null;

    create table discord_codes (
      agent_id text primary key references agents on delete cascade,
      code_hash text not null unique,
      key_id text,
      queue_mode text,
      expires_at timestamptz not null
    );

    create table discord_links (
      agent_id text primary key references agents on delete cascade,
      thread_id text not null unique references threads on delete cascade,
      user_id text not null unique,
      username text not null,
      dm_channel_id text not null,
      last_message_id numeric(20) not null,
      key_id text,
      queue_mode text,
      created_at timestamptz not null
    );

    create table discord_receipts (
      message_id text primary key,
      user_id text not null,
      is_wrong_guess boolean not null default false,
      received_at timestamptz not null
    );
    create index discord_wrong_guesses on discord_receipts (user_id, received_at)
      where is_wrong_guess;

    create index tasks_of_inboxes on tasks (id) where managed_by = 'inbox';
  `.execute(db);
}
