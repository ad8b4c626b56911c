import { sql } from 'kysely';
import type { Deps } from '../deps.js';
import { DISPATCH_SWEEP } from '../events/events.js';
import { faultOf, mayPass } from '../events/faults.js';
import type { Db, Tx } from '../platform/database.js';
import type { Sweep } from '../platform/sweeper.js';
import {
  fireEvents,
  fireIfMatched,
  fireOrRecordFault,
  type ClaimedEvent,
  type Fire,
} from './fire-events.js';

/** A batch holds its routines' locks, for which their runs' endings wait. */
const BATCH_SIZE = 32;

/**
 * Fires routines for stored events. An event is marked in the transaction that records its fires and
 * their runs, so a crash repeats neither and loses neither. Collections take turns, a batch each.
 */
export function dispatchSweep(deps: Deps): Sweep {
  return {
    name: DISPATCH_SWEEP,
    everyMs: 500,
    gatherMs: 100,
    async run() {
      let more = false;
      const failures: unknown[] = [];
      for (const [collectionId, ids] of await waitingEvents(deps.db)) {
        try {
          const done = await dispatchBatch(deps, collectionId, ids);
          more ||= done && ids.length === BATCH_SIZE;
        } catch (error) {
          failures.push(error);
        }
      }
      if (failures.length > 0 && !more) throw failures[0];
      return more;
    },
  };
}

/** The oldest events of each collection that has any. It steps through the index, whatever the backlog. */
async function waitingEvents(db: Db): Promise<[collectionId: number, ids: string[]][]> {
  const { rows } = await sql<{ id: number; ids: string[] }>`
    with recursive waiting (id) as (
      select min(collection_id) from events where dispatched_at is null
      union all
      select (select min(collection_id) from events
              where dispatched_at is null and collection_id > waiting.id)
      from waiting where id is not null
    )
    select id, array(
      select events.id from events where dispatched_at is null and collection_id = waiting.id
      order by seq limit ${BATCH_SIZE}) as ids
    from waiting where id is not null`.execute(db);
  return rows.map((row) => [row.id, row.ids]);
}

/** False if another process is at work on the collection. */
async function dispatchBatch(deps: Deps, collectionId: number, ids: string[]): Promise<boolean> {
  try {
    return await dispatch(deps, collectionId, ids, fireIfMatched);
  } catch (error) {
    if (mayPass(error)) throw error;
  }
  // Something in the batch is broken. One at a time, it harms only itself.
  for (const id of ids) {
    try {
      if (!(await dispatch(deps, collectionId, [id], fireOrRecordFault))) return false;
    } catch (error) {
      if (mayPass(error)) throw error;
      deps.log.error({ err: error, event_id: id }, 'An event cannot be dispatched.');
      await claim(deps.db, [id], faultOf(error));
    }
  }
  return true;
}

function dispatch(deps: Deps, collectionId: number, ids: string[], fire: Fire): Promise<boolean> {
  return deps.transact(async (tx) => {
    if (!(await takeTurn(tx, collectionId))) return false;
    const events = await claim(tx, ids);
    if (events.length > 0) await fireEvents(deps, tx, { collectionId, events, fire });
    return true;
  });
}

/** One process at a time dispatches for a collection, which keeps its events in order. */
async function takeTurn(tx: Tx, collectionId: number): Promise<boolean> {
  const { rows } = await sql<{ taken: boolean }>`
    select pg_try_advisory_xact_lock(hashtext(${DISPATCH_SWEEP}), ${collectionId}) as taken
  `.execute(tx);
  return rows[0]?.taken === true;
}

async function claim(db: Db, ids: string[], error: string | null = null): Promise<ClaimedEvent[]> {
  const events = await db
    .updateTable('events')
    .set({ dispatched_at: sql`now()`, dispatch_error: error })
    .where('id', 'in', ids)
    .where('dispatched_at', 'is', null)
    .returning(['id', 'seq', 'type', 'hook_name'])
    .execute();
  return events.sort((a, b) => a.seq - b.seq);
}
