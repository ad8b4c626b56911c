import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { CallbackInput } from '../../workflows/approvals/contract.js';
import { addSecs, iso } from '../platform/clock.js';
import type { Db, Tx } from '../platform/database.js';
import { conflict } from '../platform/errors.js';
import { enqueueWorkflow } from '../platform/outbox.js';
import type { Platform } from '../platform/platform.js';
import type { Sweep } from '../platform/sweeper.js';
import { workflowState } from '../platform/workflow-state.js';
import { runSettings } from '../runs/settings.js';
import type { Run } from '../runs/tables.js';
import { DELIVERY_STATUSES } from './tables.js';

export const attemptSchema = z.object({
  delivery_id: z.string().describe('The same for every attempt of one delivery.'),
  attempt: z.int(),
  sent_at: z.string(),
  duration_ms: z.int(),
  status_code: z.int().nullable(),
  error: z.string().nullable().describe('Null for the attempt that the receiver took.'),
  response_body: z.string().nullable().describe("The start of the receiver's reply."),
  delivery_status: z.enum(DELIVERY_STATUSES).describe('How the whole delivery stands now.'),
  next_attempt_at: z.string().nullable(),
});

const SWEEP_BATCH_SIZE = 50;

export async function callBackAfterRun(platform: Platform, tx: Tx, run: Run): Promise<void> {
  if (run.webhook_url) await createDelivery(platform, tx, run);
}

/** A new delivery with a new id, so that a receiver which drops repeats takes this one. */
export async function redeliver(platform: Platform, run: Run): Promise<{ delivery_id: string }> {
  if (!run.webhook_url) throw conflict('no_webhook_url', 'The run has no webhook_url.');
  if (!run.ended_at) throw conflict('run_has_not_ended', 'The run has not ended yet.');
  return { delivery_id: await platform.transact((tx) => createDelivery(platform, tx, run)) };
}

async function createDelivery(platform: Platform, tx: Tx, run: Run): Promise<string> {
  const id = randomUUID();
  const now = platform.clock.now();
  await tx
    .insertInto('deliveries')
    .values({ id, run_id: run.id, status: 'pending', next_attempt_at: now, created_at: now })
    .execute();
  await startDelivery(platform, tx, id, run);
  return id;
}

function startDelivery(
  { temporal, config }: Platform,
  tx: Tx,
  deliveryId: string,
  run: Pick<Run, 'id' | 'collection_name' | 'task_name' | 'routine_name'>,
): Promise<void> {
  const input: CallbackInput = {
    deliveryId,
    taskQueue: temporal.callbackTaskQueue,
    heartbeatSecs: runSettings(config).heartbeatTimeoutSecs,
  };
  return enqueueWorkflow(tx, {
    type: 'callbackWorkflow',
    workflowId: workflowIdOf(deliveryId),
    args: [input],
    summary: `Callback of ${run.collection_name}/${run.task_name} ${run.id}`,
    facets: { collection: run.collection_name, task: run.task_name, routine: run.routine_name },
  });
}

function workflowIdOf(deliveryId: string): string {
  return `callback-${deliveryId}`;
}

export async function cancelDelivery(db: Db, id: string): Promise<void> {
  await db
    .updateTable('deliveries')
    .set({ status: 'cancelled', next_attempt_at: null })
    .where('id', '=', id)
    .where('status', '=', 'pending')
    .execute();
}

/** Oldest first. */
export async function listAttempts(
  db: Db,
  run: Run,
  page: { skip: number; limit: number },
): Promise<z.infer<typeof attemptSchema>[]> {
  const rows = await db
    .selectFrom('delivery_attempts')
    .innerJoin('deliveries', 'id', 'delivery_id')
    .selectAll('delivery_attempts')
    .select(['status as delivery_status', 'next_attempt_at'])
    .where('run_id', '=', run.id)
    .orderBy('sent_at')
    .orderBy('delivery_id')
    .offset(page.skip)
    .limit(page.limit)
    .execute();
  return rows.map((row) => ({
    ...row,
    sent_at: iso(row.sent_at),
    next_attempt_at: iso(row.next_attempt_at),
  }));
}

/** Asks after overdue deliveries: an operator may have stopped one, or Temporal lost it. */
export function overdueDeliverySweep(platform: Platform): Sweep {
  const { db, temporal, config, clock } = platform;
  return {
    name: 'follow-deliveries',
    everyMs: config.reconcileSecs * 1000,
    async run() {
      const overdue = await db
        .selectFrom('deliveries as d')
        .innerJoin('runs', 'runs.id', 'd.run_id')
        .select(['d.id as deliveryId', 'runs.id', 'collection_name', 'task_name', 'routine_name'])
        .where('d.status', '=', 'pending')
        .where('next_attempt_at', '<', addSecs(clock.now(), -config.reconcileSecs))
        .orderBy('next_attempt_at')
        .limit(SWEEP_BATCH_SIZE)
        .execute();
      for (const { deliveryId, ...run } of overdue) {
        const state = await workflowState(temporal, workflowIdOf(deliveryId));
        if (state === 'closed') await cancelDelivery(db, deliveryId);
        if (state === 'absent') {
          await platform.transact((tx) => startDelivery(platform, tx, deliveryId, run));
        }
      }
    },
  };
}
