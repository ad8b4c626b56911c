import { sql } from 'kysely';
import type { Db, Tx } from '../platform/database.js';
import type { WorkspaceChanges, WorkspaceEntry } from './protocol.js';

interface EntriesTable extends Omit<WorkspaceEntry, 'modifiedAt'> {
  run_id: string;
  modified_at: Date;
}

declare module '../platform/database.js' {
  interface Tables {
    workspaces: { run_id: string; revision: number };
    workspace_entries: EntriesTable;
  }
}

const ROWS_PER_INSERT = 1000;

export interface Workspace {
  /** 0 until the first change. */
  revision: number;
  entries: WorkspaceEntry[];
}

/** The workspace is no longer at the revision from which the changes were worked out. */
export class StaleWorkspace extends Error {}

export async function loadWorkspace(db: Db, runId: string): Promise<Workspace> {
  // The revision comes first: a change between the two reads then fails the save.
  const workspace = await db
    .selectFrom('workspaces')
    .select('revision')
    .where('run_id', '=', runId)
    .executeTakeFirst();
  const entries = await db
    .selectFrom('workspace_entries')
    .select(['path', 'kind', 'content', 'mode', 'modified_at as modifiedAt'])
    .where('run_id', '=', runId)
    .orderBy('path')
    .execute();
  return { revision: workspace?.revision ?? 0, entries };
}

export async function saveChanges(
  tx: Tx,
  runId: string,
  fromRevision: number,
  { written, removed }: WorkspaceChanges,
): Promise<void> {
  const { revision } = await tx
    .insertInto('workspaces')
    .values({ run_id: runId, revision: 1 })
    .onConflict((clash) =>
      clash.column('run_id').doUpdateSet({ revision: sql`workspaces.revision + 1` }),
    )
    .returning('revision')
    .executeTakeFirstOrThrow();
  if (revision !== fromRevision + 1) throw new StaleWorkspace();

  const replaced = [...removed, ...written.map((entry) => entry.path)];
  await tx
    .deleteFrom('workspace_entries')
    .where('run_id', '=', runId)
    .where('path', '=', sql<string>`any(${replaced})`)
    .execute();
  const rows = written.map(({ modifiedAt, ...entry }) => ({
    ...entry,
    run_id: runId,
    modified_at: modifiedAt,
  }));
  for (let start = 0; start < rows.length; start += ROWS_PER_INSERT) {
    const batch = rows.slice(start, start + ROWS_PER_INSERT);
    await tx.insertInto('workspace_entries').values(batch).execute();
  }
}
