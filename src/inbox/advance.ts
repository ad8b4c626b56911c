import type { InboxState } from '../../workflows/inbox/contract.js';
import { findAgentById } from '../agents/store.js';
import type { Deps } from '../deps.js';
import type { Tx } from '../platform/database.js';
import { cancelRun } from '../runs/end-run.js';
import { beginTurn } from './begin-turn.js';
import { findInbox, turnsOf } from './inboxes.js';
import { inboxSettings } from './settings.js';

/** Does what an agent's queue calls for. It goes by Postgres alone, so it is safe to repeat. */
export async function advanceInbox(deps: Deps, agentId: string): Promise<InboxState> {
  await cancelInterrupted(deps, agentId);
  return deps.transact(async (tx) => {
    await beginTurns(deps, tx, agentId);
    const { idleSecs, historyEvents } = inboxSettings(deps.config);
    const turns = (await turnsOf(tx, agentId)).map((turn) => turn.trajectory_id);
    return { turns, idleSecs, historyEvents };
  });
}

/** Not under the inbox's lock: a run that ends takes its own lock first, and that one second. */
async function cancelInterrupted(deps: Deps, agentId: string): Promise<void> {
  const turns = await deps.db
    .selectFrom('threads')
    .innerJoin('runs', 'runs.id', 'threads.turn_id')
    .select('runs.id')
    .where('agent_id', '=', agentId)
    .where('is_interrupted', '=', true)
    .where('cancel_reason', 'is', null)
    .execute();
  for (const { id } of turns) {
    await deps.transact((tx) => cancelRun(deps, tx, id, 'A newer message interrupted it.'));
  }
}

async function beginTurns(deps: Deps, tx: Tx, agentId: string): Promise<void> {
  const inbox = await findInbox(tx, agentId, { lock: true });
  const agent = inbox && (await findAgentById(tx, agentId));
  if (!agent) return;
  const free = await tx
    .selectFrom('threads')
    .selectAll()
    .where('agent_id', '=', agentId)
    .where('turn_id', 'is', null)
    .execute();
  const now = deps.clock.now();
  for (const thread of free) await beginTurn(deps, { tx, agent, inbox, thread, now });
}
