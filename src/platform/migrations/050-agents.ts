import { sql, type Kysely } from 'kysely';

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`
    create table agents (
      id text primary key,
      task_id integer not null unique references tasks on delete cascade,
      definition json not null
    );

    create table output_schemas (
      collection_id integer not null references collections,
      id text not null,
      content json not null,
      created_at timestamptz not null,
      updated_at timestamptz not null,
      primary key (collection_id, id)
    );

    create table conversations (
      key text primary key,
      run_id text not null references runs on delete cascade,
      step text not null,
      setup json not null,
      opening json not null,
      guarded boolean not null,
      prompt_tokens bigint not null default 0,
      completion_tokens bigint not null default 0,
      created_at timestamptz not null
    );
    create index conversations_of_run on conversations (run_id);

    create table turns (
      conversation_key text not null references conversations on delete cascade,
      turn integer not null,
      text text not null,
      message json,
      finish_reason text not null,
      usage json not null,
      verdict text,
      feedback text,
      judgments json not null default '{}',
      violations json not null default '[]',
      created_at timestamptz not null,
      primary key (conversation_key, turn)
    );

    create table tool_calls (
      conversation_key text not null,
      turn integer not null,
      position integer not null,
      call_id text not null,
      tool text not null,
      arguments json not null,
      fingerprint text not null,
      repeats integer not null,
      result text,
      is_error boolean not null default false,
      started_at timestamptz,
      ended_at timestamptz,
      primary key (conversation_key, turn, position),
      foreign key (conversation_key, turn) references turns on delete cascade
    );

    create table verdicts (
      run_id text not null references runs on delete cascade,
      step_key text not null,
      position integer not null,
      verdict json not null,
      primary key (run_id, step_key, position)
    );

    create table questions (
      id text primary key,
      seq bigint generated always as identity,
      collection_id integer not null,
      run_id text not null references runs on delete cascade,
      root_run_id text not null,
      run_ids text[] not null,
      workflow_id text not null,
      question text not null,
      options text[] not null,
      status text not null default 'pending',
      answer text,
      answered_by text,
      created_at timestamptz not null,
      expires_at timestamptz,
      closed_at timestamptz
    );
    create index questions_of_collection on questions (collection_id, seq);
    create index questions_pending on questions (collection_id, seq) where status = 'pending';
    create index questions_of_run on questions (run_id);
    create index questions_of_root on questions (root_run_id);
  `.execute(db);
}
