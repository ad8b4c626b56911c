import { sql } from 'kysely';
import type { Tx } from '../platform/database.js';
import type { Run } from '../runs/tables.js';
import { storagePathOf } from '../runs/trajectory.js';

/**
 * Gives a replay the first steps of its original, and what they left for later steps to read. The
 * pipeline never repeats a recorded step, so that is all that reuse takes.
 */
export async function takeOver(tx: Tx, original: Run, replay: Run, steps: number): Promise<void> {
  if (steps === 0) return;
  await sql`
    insert into run_steps (run_id, position, name, key, status, inputs, outputs, error, failures,
      reused_from, started_at, ended_at)
    select ${replay.id}, position, name, key, status, inputs, outputs, error, failures,
      coalesce(reused_from, run_id), started_at, ended_at
    from run_steps where run_id = ${original.id} and position < ${steps}`.execute(tx);
  await copyFiles(tx, original, replay);
  await copyWorkspace(tx, original, replay);
}

async function copyFiles(tx: Tx, original: Run, replay: Run): Promise<void> {
  const folder = `${storagePathOf(replay)}/${replay.id}/`;
  const path = sql`${folder} || substring(path from ${`/${original.id}/(.*)$`}::text)`;
  const inOldFolder = sql`run_id = ${original.id} and path like ${`%/${original.id}/%`}`;
  await sql`
    with copied as (
      insert into files (path, collection_id, run_id, content_type, size_bytes)
      select ${path}, collection_id, ${replay.id}, content_type, size_bytes
      from files where ${inOldFolder})
    insert into file_chunks (path, position, data)
    select ${path}, position, data from file_chunks join files using (path)
    where ${inOldFolder}`.execute(tx);
}

async function copyWorkspace(tx: Tx, original: Run, replay: Run): Promise<void> {
  await sql`
    with copied as (
      insert into workspaces (run_id, revision)
      select ${replay.id}, revision from workspaces where run_id = ${original.id})
    insert into workspace_entries (run_id, path, kind, content, mode, modified_at)
    select ${replay.id}, path, kind, content, mode, modified_at
    from workspace_entries where run_id = ${original.id}`.execute(tx);
}
