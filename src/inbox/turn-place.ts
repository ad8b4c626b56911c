import { findAgentById } from '../agents/store.js';
import type { Tx } from '../platform/database.js';
import type { Platform } from '../platform/platform.js';
import { findInbox } from './inboxes.js';
import type { Inbox } from './tables.js';
import type { Place } from './threads.js';

export type TurnPlace = Place & { inbox: Inbox };

/** Locks the inbox in which a run is the turn in flight. Undefined if it no longer is. */
export async function lockTurn(
  { clock }: Pick<Platform, 'clock'>,
  tx: Tx,
  runId: string,
): Promise<TurnPlace | undefined> {
  const query = tx.selectFrom('threads').selectAll().where('turn_id', '=', runId);
  const seen = await query.executeTakeFirst();
  const inbox = seen && (await findInbox(tx, seen.agent_id, { lock: true }));
  const thread = inbox && (await query.executeTakeFirst());
  const agent = thread && (await findAgentById(tx, thread.agent_id));
  return agent && { tx, agent, inbox, thread, now: clock.now() };
}
