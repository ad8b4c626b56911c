import { findAgentById } from '../agents/store.js';
import { addSecs } from '../platform/clock.js';
import type { Platform } from '../platform/platform.js';
import type { Sweep } from '../platform/sweeper.js';
import { waitingMessages } from './messages.js';
import { wakeDelivery, wakeInbox } from './wake.js';

/** Starts again the workflows that an operator terminated, or Temporal lost, with work left to do. */
export function stalledSweep({ db, transact, clock, config, temporal }: Platform): Sweep {
  return {
    name: 'wake-stalled-inboxes',
    everyMs: config.reconcileSecs * 1000,
    async run() {
      const since = addSecs(clock.now(), -config.reconcileSecs);
      const stalled = await Promise.all(
        (['user', 'assistant'] as const).map((role) =>
          waitingMessages(db, role)
            .innerJoin('threads', 'threads.id', 'messages.thread_id')
            .select(['threads.id', 'threads.agent_id', 'role'])
            .distinct()
            .where('messages.created_at', '<', since)
            .where((where) =>
              where.or([
                where('role', '=', 'assistant'),
                where('threads.turn_id', 'is', null),
                where('is_interrupted', '=', true),
              ]),
            )
            .execute(),
        ),
      );
      const threads = stalled.flat();
      if (threads.length === 0) return;
      // During an outage the first signals still wait in the outbox, and more would only pile up.
      await temporal.call(({ workflowService }) => workflowService.getSystemInfo({}));
      for (const thread of threads) {
        await transact(async (tx) => {
          const agent = await findAgentById(tx, thread.agent_id);
          if (!agent) return;
          await (thread.role === 'user' ? wakeInbox(tx, agent) : wakeDelivery(tx, agent, thread));
        });
      }
    },
  };
}
