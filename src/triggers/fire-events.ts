import { sql } from 'kysely';
import type { Deps } from '../deps.js';
import { faultOf, mayPass } from '../events/faults.js';
import type { Event } from '../events/tables.js';
import { topicsOf } from '../events/topics.js';
import { admitFire } from '../fires/admit.js';
import { recordFire } from '../fires/ledger.js';
import type { Tx } from '../platform/database.js';
import { afterCommit } from '../platform/transaction.js';
import { selectRoutines } from '../routines/store.js';
import type { Routine } from '../routines/tables.js';
import { matchesTrigger } from './matches.js';

export type ClaimedEvent = Pick<Event, 'id' | 'type' | 'hook_name'>;
export type Fire = (deps: Deps, tx: Tx, routine: Routine, event: Event) => Promise<void>;

/** Fires the routines that some events of one collection match, in the events' order. */
export async function fireEvents(
  deps: Deps,
  tx: Tx,
  { collectionId, events, fire }: { collectionId: number; events: ClaimedEvent[]; fire: Fire },
): Promise<void> {
  const listeners = await lockListeners(tx, collectionId, [...new Set(events.flatMap(topicsOf))]);
  for (const claimed of events) {
    const topics = topicsOf(claimed);
    const routines = listeners.filter((routine) => topics.includes(routine.topic));
    if (routines.length === 0) continue;
    // One payload at a time, since each may be many megabytes.
    const event = await tx
      .selectFrom('events')
      .selectAll()
      .where('id', '=', claimed.id)
      .executeTakeFirstOrThrow();
    for (const routine of routines) await fire(deps, tx, routine, event);
  }
}

/** The locks come first, so that no edit falls between reading a topic and reading its routine. */
async function lockListeners(
  tx: Tx,
  collectionId: number,
  topics: string[],
): Promise<(Routine & { topic: string })[]> {
  const subscribed = tx
    .selectFrom('subscriptions')
    .where('collection_id', '=', collectionId)
    .where('topic', 'in', topics)
    .where('active', '=', true);
  const routines = await selectRoutines(tx, { lock: true })
    .where('routines.id', 'in', subscribed.select('routine_id'))
    .orderBy('routines.id')
    .execute();
  const rows = await subscribed.select(['routine_id', 'topic']).execute();
  const topicOf = new Map(rows.map((row) => [row.routine_id, row.topic]));
  return routines.flatMap((routine) => {
    const topic = topicOf.get(routine.id);
    return topic === undefined ? [] : [{ ...routine, topic }];
  });
}

export const fireIfMatched: Fire = async (deps, tx, routine, event) => {
  if (!routine.trigger || !matchesTrigger(routine.trigger, event)) return;
  await admitFire(deps, tx, routine, {
    source: routine.trigger.type,
    dueAt: event.created_at,
    launch: { by: 'sweep' },
    event,
  });
};

/** A routine that cannot fire gets the error in its ledger, and the transaction goes on. */
export const fireOrRecordFault: Fire = async (deps, tx, routine, event) => {
  await sql`savepoint fire`.execute(tx);
  try {
    await fireIfMatched(deps, tx, routine, event);
  } catch (error) {
    if (mayPass(error)) throw error;
    await sql`rollback to savepoint fire`.execute(tx);
    deps.log.error({ err: error, event_id: event.id }, `The routine ${routine.name} cannot fire.`);
    const source = routine.trigger?.type ?? 'event';
    afterCommit(tx, () => deps.telemetry.emit('fires', { source, outcome: 'skipped', count: 1 }));
    await recordFire(tx, {
      routine_id: routine.id,
      due_at: event.created_at,
      source,
      outcome: 'skipped',
      reason: 'invalid',
      detail: faultOf(error),
      event_id: event.id,
      created_at: deps.clock.now(),
    });
  }
  await sql`release savepoint fire`.execute(tx);
};
