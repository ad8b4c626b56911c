import { sql } from 'kysely';
import { z } from 'zod';
import type { Message } from '../inbox/tables.js';
import { firesQuery, listFires, type fireSchema } from '../ledger/list.js';
import { iso } from '../platform/clock.js';
import type { Db } from '../platform/database.js';
import { pageLimit } from '../platform/validation.js';
import type { Routine } from '../routines/tables.js';
import type { Run } from '../runs/tables.js';

export const executionsQuery = firesQuery
  .pick({ before: true, before_id: true })
  .extend({ limit: pageLimit(50, 100) });

const STATUSES = [
  'pending',
  'running',
  'completed',
  'failed',
  'cancelled',
  'skipped',
  'missed',
] as const;

const executionSchema = z.object({
  id: z.int().describe('For paging, as before_id, with scheduled_at as before.'),
  scheduled_at: z.string(),
  executed_at: z.string().nullable().describe('When the message joined the queue.'),
  status: z.enum(STATUSES).describe('Follows the message to the end of its turn.'),
  error: z.string().nullable(),
  message_id: z.string().nullable(),
  trajectory_id: z.string().nullable().describe('The run that sent the message.'),
  turn_trajectory_id: z.string().nullable().describe('The turn that took it.'),
});

export const executionsSchema = z.object({
  executions: z.array(executionSchema),
  has_more: z.boolean(),
});

type Execution = z.infer<typeof executionSchema>;
type Sent = Pick<Message, 'id' | 'status' | 'outcome' | 'error' | 'turn_id' | 'created_at'>;
type Sender = Pick<Run, 'status' | 'error'>;

/** A routine's fires, newest first, each followed to what became of its message. */
export async function listExecutions(
  db: Db,
  routine: Routine,
  query: z.output<typeof executionsQuery>,
): Promise<z.infer<typeof executionsSchema>> {
  const fires = await listFires(db, routine.id, {
    ...query,
    limit: query.limit + 1,
    collapse: false,
  });
  const anyRun = sql<string>`any(${fires.flatMap((fire) => fire.trajectory_id ?? [])})`;
  // Runs first: one that has completed has its message by then.
  const runs = await db
    .selectFrom('runs')
    .select(['id', 'status', 'error'])
    .where('id', '=', anyRun)
    .execute();
  const messages = await db
    .selectFrom('messages')
    .select(['id', 'sender_run_id', 'status', 'outcome', 'error', 'turn_id', 'created_at'])
    .where('sender_run_id', '=', anyRun)
    .execute();
  const executions = fires.slice(0, query.limit).map((fire) => {
    const run = runs.find(({ id }) => id === fire.trajectory_id);
    return present(
      fire,
      run,
      messages.find((one) => one.sender_run_id === fire.trajectory_id),
    );
  });
  return { executions, has_more: fires.length > query.limit };
}

function present(fire: z.infer<typeof fireSchema>, run?: Sender, message?: Sent): Execution {
  return {
    id: fire.id,
    scheduled_at: fire.due_at,
    executed_at: iso(message?.created_at ?? null),
    status: fire.outcome === 'started' ? statusOf(run, message) : fire.outcome,
    error: message ? message.error : (run?.error ?? fire.detail),
    message_id: message?.id ?? null,
    trajectory_id: fire.trajectory_id,
    turn_trajectory_id: message?.turn_id ?? null,
  };
}

function statusOf(run?: Sender, message?: Sent): Execution['status'] {
  // Retention removes runs, and one that is gone without a message never sent it.
  if (!message) return run?.status === 'running' ? 'pending' : (run?.status ?? 'failed');
  if (message.status !== 'read') return message.status === 'pending' ? 'pending' : 'running';
  if (message.outcome === 'answered') return 'completed';
  return message.outcome === 'cancelled' ? 'cancelled' : 'failed';
}
