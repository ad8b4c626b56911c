import { sql, type Kysely } from 'kysely';

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`
    -- The same rows are written over and over, so their pages keep room for the next version.
    create table metric_totals (
      metric text not null,
      labels text not null,
      part text not null,
      value double precision not null,
      primary key (metric, labels, part)
    ) with (fillfactor = 50);

    create table metric_minutes (
      id text primary key,
      kind text not null,
      uid text not null,
      minute integer not null,
      tally json not null
    ) with (fillfactor = 50);
    create index metric_minutes_of_subject on metric_minutes (kind, uid, minute);
  `.execute(db);
}
