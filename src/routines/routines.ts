import { sql } from 'kysely';
import type { Caller } from '../collections/caller.js';
import type { Collection } from '../collections/tables.js';
import type { Deps } from '../deps.js';
import { isForeignKeyViolation, isUniqueViolation, type Tx } from '../platform/database.js';
import { conflict, notFound } from '../platform/errors.js';
import { getTask } from '../tasks/store.js';
import { columnsAfter } from './apply-changes.js';
import { removeSchedule, scheduleIdFor, syncSoon } from './schedule-sync.js';
import type { NewRoutine, RoutineChanges } from './schema.js';
import { getRoutineAt, type RoutineAddress } from './store.js';
import type { Routine, RoutineChange } from './tables.js';

export async function createRoutine(
  deps: Deps,
  target: { collection: Collection; taskName: string; caller: Caller },
  input: NewRoutine,
): Promise<Routine> {
  if (input.webhook_url) await deps.outbound.assertAllowedUrl(input.webhook_url);
  return syncSoon(deps, await deps.transact((tx) => insertRoutine(deps, tx, target, input)));
}

/** The row alone. The reconciler makes its Schedule, or `syncSoon` does after the commit. */
export async function insertRoutine(
  deps: Deps,
  tx: Tx,
  { collection, taskName, caller }: Parameters<typeof createRoutine>[1],
  input: NewRoutine,
): Promise<Routine> {
  const task = await getTask(tx, collection.id, taskName);
  const columns = await columnsAfter(deps, tx, { task, changes: input, caller });
  const { id } = await tx
    .selectNoFrom(sql<number>`nextval(pg_get_serial_sequence('routines', 'id'))`.as('id'))
    .executeTakeFirstOrThrow();
  const row = await tx
    .insertInto('routines')
    .values({
      ...columns,
      id,
      collection_id: collection.id,
      task_id: task.id,
      schedule_id: scheduleIdFor(deps.temporal, [collection.name, task.name, input.name, id]),
      created_at: deps.clock.now(),
    })
    .returningAll()
    .executeTakeFirstOrThrow()
    .catch(explained(task.name, input.name));
  const after = {
    ...row,
    collection_name: collection.name,
    task_name: task.name,
    workflow: task.workflow,
  };
  await announce(deps, tx, { before: null, after, givenTrigger: input.trigger });
  return after;
}

export async function updateRoutine(
  deps: Deps,
  address: RoutineAddress & { caller: Caller },
  changes: RoutineChanges,
): Promise<Routine> {
  if (changes.webhook_url) await deps.outbound.assertAllowedUrl(changes.webhook_url);
  return syncSoon(deps, await deps.transact((tx) => changeRoutine(deps, tx, address, changes)));
}

/** The row alone, as with `insertRoutine`. */
export async function changeRoutine(
  deps: Deps,
  tx: Tx,
  address: RoutineAddress & { caller: Caller },
  changes: RoutineChanges,
): Promise<Routine> {
  const before = await getRoutineAt(tx, address, { lock: true });
  const edit = { task: before, stored: before, changes, caller: address.caller };
  const columns = await columnsAfter(deps, tx, edit);
  const row = await tx
    .updateTable('routines')
    .set(columns)
    .where('id', '=', before.id)
    .returningAll()
    .executeTakeFirstOrThrow()
    .catch(explained(before.task_name, columns.name));
  const after = { ...before, ...row };
  await announce(deps, tx, { before, after, givenTrigger: changes.trigger });
  return after;
}

/** Runs that have begun go on, and all of its runs stay on record. */
export async function deleteRoutine(deps: Deps, address: RoutineAddress): Promise<void> {
  const routine = await deps.transact((tx) => removeRoutine(deps, tx, address));
  // If this fails, the Schedule's fires find no routine, and the reconciler removes it.
  await removeSchedule(deps.temporal, routine.schedule_id).catch(() => undefined);
}

/** The row alone. The reconciler removes its Schedule, or `removeSchedule` does after the commit. */
export async function removeRoutine(deps: Deps, tx: Tx, address: RoutineAddress): Promise<Routine> {
  const before = await getRoutineAt(tx, address, { lock: true });
  await announce(deps, tx, { before, after: null });
  await tx.deleteFrom('routines').where('id', '=', before.id).execute();
  return before;
}

async function announce(deps: Deps, tx: Tx, change: RoutineChange): Promise<void> {
  for (const listener of deps.listeners.routineChanged) await listener(deps, tx, change);
}

function explained(taskName: string, name: string): (error: unknown) => never {
  return (error) => {
    if (isForeignKeyViolation(error)) throw notFound('task', taskName);
    if (!isUniqueViolation(error)) throw error;
    throw conflict(
      'routine_exists',
      `The task "${taskName}" has a routine named "${name}" already.`,
    );
  };
}
