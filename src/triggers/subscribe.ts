import type { Deps } from '../deps.js';
import { eventTopic, hookTopic } from '../events/topics.js';
import { changeHook, insertHook } from '../hooks/hooks.js';
import { findHook } from '../hooks/store.js';
import type { Tx } from '../platform/database.js';
import { invalid } from '../platform/errors.js';
import { randomHex } from '../platform/crypto.js';
import type { Routine, RoutineChange } from '../routines/tables.js';
import type { Trigger } from '../routines/trigger.js';

/** Keeps a routine's subscription, and the hook that is its own, in step with its row. */
export async function subscribe(
  deps: Deps,
  tx: Tx,
  { before, after, givenTrigger }: RoutineChange,
): Promise<void> {
  // Both go with a deleted routine, by their foreign keys.
  if (!after || (!before?.trigger && !after.trigger)) return;
  const { id: routine_id, collection_id, trigger } = after;
  const active = after.status === 'running';
  if (trigger?.type !== 'webhook' || trigger.path === undefined) {
    await tx.deleteFrom('hooks').where('routine_id', '=', routine_id).execute();
  }
  if (!trigger) {
    await tx.deleteFrom('subscriptions').where('routine_id', '=', routine_id).execute();
  } else if (givenTrigger) {
    const topic = await topicOf(deps, tx, { routine: after, was: before?.trigger }, givenTrigger);
    await tx
      .insertInto('subscriptions')
      .values({ routine_id, collection_id, topic, active })
      .onConflict((conflict) => conflict.column('routine_id').doUpdateSet({ topic, active }))
      .execute();
  } else {
    await tx
      .updateTable('subscriptions')
      .set({ active })
      .where('routine_id', '=', routine_id)
      .execute();
  }
}

async function topicOf(
  deps: Deps,
  tx: Tx,
  { routine, was }: { routine: Routine; was: Trigger | null | undefined },
  trigger: Trigger,
): Promise<string> {
  if (trigger.type === 'event') return eventTopic(trigger.event);
  const { hook: name, path, secret } = trigger;
  if (name === undefined) return hookTopic(await saveOwnHook(deps, tx, routine, { path, secret }));
  const hook = await findHook(tx, routine.collection_id, name);
  // A hook that has gone since may stay named, so that a GET can be sent back.
  if (hook ?? (was?.type === 'webhook' && was.hook === name)) return hookTopic(hook?.name ?? name);
  throw invalid('unknown_hook', `trigger.hook names "${name}", but there is no such hook.`);
}

async function saveOwnHook(
  deps: Deps,
  tx: Tx,
  routine: Routine,
  given: { path: string | undefined; secret: string | undefined },
): Promise<string> {
  const stored = await tx
    .selectFrom('hooks')
    .selectAll()
    .where('routine_id', '=', routine.id)
    .forNoKeyUpdate()
    .executeTakeFirst();
  if (stored) return (await changeHook(deps, tx, stored, given)).hook.name;
  if (given.secret === undefined) {
    throw invalid('secret_required', 'trigger.secret is required with a path.');
  }
  const name = `${routine.name.slice(0, 50)}-${randomHex(4)}`;
  const owner = { collectionId: routine.collection_id, routineId: routine.id };
  return (await insertHook(deps, tx, owner, { name, ...given })).hook.name;
}
