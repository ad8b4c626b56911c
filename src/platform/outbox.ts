import { WorkflowExecutionAlreadyStartedError, WorkflowNotFoundError } from '@temporalio/client';
import { sql, type Generated } from 'kysely';
import { forEachLimited } from './concurrency.js';
import type { Json, Tx } from './database.js';
import { RondoError } from './errors.js';
import type { Platform } from './platform.js';
import { searchAttributesFor, type Facets } from './search-attributes.js';
import type { Sweep } from './sweeper.js';
import type { Temporal } from './temporal.js';
import { wakeAfterCommit } from './transaction.js';

/**
 * Hands calls to Temporal through a commit. Each arrives at least once, in no promised order, so
 * a signal should only say "look at the row".
 */

export interface WorkflowStart {
  type: string;
  workflowId: string;
  /** References only: these go into the workflow's history. */
  args: unknown[];
  /** One line for the Temporal UI. */
  summary: string;
  facets: Facets;
}

export interface Signal {
  name: string;
  args?: unknown[];
}

type Call =
  | { kind: 'start'; start: WorkflowStart }
  | { kind: 'signal_with_start'; start: WorkflowStart; signal: Signal }
  | { kind: 'signal'; workflowId: string; signal: Signal }
  | { kind: 'cancel'; workflowId: string };

declare module './database.js' {
  interface Tables {
    outbox: { id: Generated<number>; call: Json<Call>; due_at: Generated<Date> };
  }
}

const SWEEP = 'outbox';
const BATCH_SIZE = 32;

/** Starts a workflow, unless one with that id runs or ran within Temporal's retention. */
export function enqueueWorkflow(tx: Tx, start: WorkflowStart): Promise<void> {
  return enqueue(tx, { kind: 'start', start });
}

/** Signals a workflow, starting it if it is not running, also when an earlier one has ended. */
export function enqueueSignalWithStart(
  tx: Tx,
  start: WorkflowStart,
  signal: Signal,
): Promise<void> {
  return enqueue(tx, { kind: 'signal_with_start', start, signal });
}

/** Dropped if the workflow has ended or has not started. */
export function enqueueSignal(tx: Tx, workflowId: string, signal: Signal): Promise<void> {
  return enqueue(tx, { kind: 'signal', workflowId, signal });
}

export function enqueueCancel(tx: Tx, workflowId: string): Promise<void> {
  return enqueue(tx, { kind: 'cancel', workflowId });
}

async function enqueue(tx: Tx, call: Call): Promise<void> {
  await tx
    .insertInto('outbox')
    .values({ call: JSON.stringify(call) })
    .execute();
  wakeAfterCommit(tx, SWEEP);
}

export function outboxSweep({ db, temporal, log }: Platform): Sweep {
  const deliver = async ({ id, call }: { id: number; call: Call }): Promise<void> => {
    try {
      await send(temporal, call);
    } catch (error) {
      if (error instanceof RondoError) throw error;
      const settled =
        error instanceof WorkflowNotFoundError ||
        error instanceof WorkflowExecutionAlreadyStartedError;
      if (!settled) return log.error({ err: error, outbox_id: id }, 'Temporal refused a call.');
    }
    await db.deleteFrom('outbox').where('id', '=', id).execute();
  };
  return {
    name: SWEEP,
    everyMs: 1000,
    async run() {
      // Moving `due_at` is the claim: what a crash leaves behind comes due again.
      const { rows } = await sql<{ id: number; call: Call }>`
        update outbox set due_at = now() + interval '8 seconds'
        where id = any(array(select id from outbox where due_at <= now()
                             order by due_at limit ${BATCH_SIZE} for update skip locked))
        returning id, call`.execute(db);
      rows.sort((a, b) => a.id - b.id);
      await forEachLimited(rows, 8, deliver);
      return rows.length === BATCH_SIZE;
    },
  };
}

function send(temporal: Temporal, call: Call): Promise<unknown> {
  return temporal.call(({ workflow }): Promise<unknown> => {
    if (call.kind === 'cancel') return workflow.getHandle(call.workflowId).cancel();
    if (call.kind === 'signal') {
      const { name, args = [] } = call.signal;
      return workflow.getHandle(call.workflowId).signal(name, ...args);
    }
    const { type, workflowId, args, summary, facets } = call.start;
    const options = {
      workflowId,
      args,
      taskQueue: temporal.taskQueue,
      staticSummary: summary,
      typedSearchAttributes: searchAttributesFor(temporal, facets),
    };
    if (call.kind === 'start') {
      return workflow.start(type, { ...options, workflowIdReusePolicy: 'REJECT_DUPLICATE' });
    }
    const { name: signal, args: signalArgs = [] } = call.signal;
    return workflow.signalWithStart(type, { ...options, signal, signalArgs });
  });
}
