import type { Db, NullableJson, Tx } from '../platform/database.js';
import type { Platform } from '../platform/platform.js';

interface AppliedCallsTable {
  run_id: string;
  key: string;
  result: NullableJson<unknown>;
}

declare module '../platform/database.js' {
  interface Tables {
    applied_calls: AppliedCallsTable;
  }
}

/** A call made by a run. Its key is the same on every attempt. */
export interface Call {
  run: { id: string };
  key: string;
}

/**
 * Commits `change` together with its result, which must be JSON. A later attempt at the call gets
 * that result and changes nothing; a concurrent one waits for it.
 */
export function applyOnce<T>(
  { transact }: Pick<Platform, 'transact'>,
  call: Call,
  change: (tx: Tx) => Promise<T>,
): Promise<T> {
  return transact(async (tx) => {
    const first = await tx
      .insertInto('applied_calls')
      .values({ run_id: call.run.id, key: call.key })
      .onConflict((clash) => clash.doNothing())
      .returning('key')
      .executeTakeFirst();
    if (!first) return (await resultOf(tx, call)) as T;

    const result = await change(tx);
    await tx
      .updateTable('applied_calls')
      .set({ result: JSON.stringify(result) })
      .where('run_id', '=', call.run.id)
      .where('key', '=', call.key)
      .execute();
    return result;
  });
}

/** Undefined unless the call has been applied. */
export async function resultOf(db: Db, call: Call): Promise<unknown> {
  const row = await db
    .selectFrom('applied_calls')
    .select('result')
    .where('run_id', '=', call.run.id)
    .where('key', '=', call.key)
    .executeTakeFirst();
  return row?.result;
}
