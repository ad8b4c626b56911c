import { addSecs } from '../platform/clock.js';
import { enqueueSignalWithStart } from '../platform/outbox.js';
import type { Platform } from '../platform/platform.js';
import type { Sweep } from '../platform/sweeper.js';
import { workflowState } from '../platform/workflow-state.js';
import { failRecommendation } from './open.js';
import { workflowIdOf, workflowOf } from './workflow.js';

const BATCH_SIZE = 50;
const STOPPED = 'Its workflow was stopped in Temporal before the pull request was recorded.';

/**
 * Sees that no recommendation stays `approved` with no workflow to open its pull request.
 * A pending one needs no watching: a decision starts its workflow again.
 */
export function stalledApprovalSweep(platform: Platform): Sweep {
  const { db, temporal, config, clock } = platform;
  return {
    name: 'follow-approvals',
    everyMs: config.reconcileSecs * 1000,
    async run() {
      const stalled = await db
        .selectFrom('recommendations')
        .select(['id', 'collection_name', 'task_name', 'decisions', 'updated_at'])
        .where('status', '=', 'approved')
        .where('updated_at', '<', addSecs(clock.now(), -config.reconcileSecs))
        .orderBy('updated_at')
        .limit(BATCH_SIZE)
        .execute();
      for (const row of stalled) {
        const state = await workflowState(temporal, workflowIdOf(row.id), row.updated_at);
        if (state === 'closed')
          await failRecommendation(platform, row.id, row.decisions.length, STOPPED);
        if (state === 'absent')
          await platform.transact((tx) =>
            enqueueSignalWithStart(tx, workflowOf(row), { name: 'approve' }),
          );
      }
    },
  };
}
