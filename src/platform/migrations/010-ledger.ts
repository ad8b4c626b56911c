import { sql, type Kysely } from 'kysely';

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`
    alter table fires
      add first_due_at timestamptz,
      add cadence json,
      add count bigint not null default 1,
      add check ((first_due_at is null) = (cadence is null));
    create index fires_by_age on fires (created_at);
    create index fires_not_started on fires (routine_id, outcome, due_at, id)
      where outcome <> 'started';

    alter table routines
      add audited_until timestamptz not null default now(),
      add next_audit_at timestamptz default now(),
      add pruned_until timestamptz,
      add failing boolean not null default false;
    create index routines_to_audit on routines (next_audit_at) where next_audit_at is not null;

    create index runs_by_age on runs (ended_at) where ended_at is not null;
    create index runs_ended_of_routine on runs (routine_id, ended_at) where routine_id is not null;
    create index events_by_age on events (created_at);
  `.execute(db);
}
