import { sql } from 'kysely';
import type { Agent } from '../agents/store.js';
import type { Deps } from '../deps.js';
import type { Db } from '../platform/database.js';
import type { Sweep } from '../platform/sweeper.js';
import { deleteRoutine } from '../routines/routines.js';
import { selectRoutines, type RoutineAddress } from '../routines/store.js';
import type { Routine } from '../routines/tables.js';
import { findTask, insertTask, removeTask, type TaskContent } from '../tasks/store.js';

const MANAGER = 'inbox';
const PREFIX = 'inbox-';

/** By the agent's id, so that it outlasts a new name. */
export function senderTaskName(agent: Agent): string {
  return PREFIX + agent.id;
}

export function addressOf(routine: Routine): RoutineAddress {
  return {
    collection: { id: routine.collection_id, name: routine.collection_name },
    params: { task: routine.task_name, routine: routine.name },
  };
}

/** The task whose one step sends the agent a message. It is made at its first use. */
export async function ensureSenderTask(db: Db, agent: Agent): Promise<string> {
  const content = senderTaskOf(agent);
  const exists = async (): Promise<boolean> =>
    (await findTask(db, agent.collection_id, content.name))?.managed_by === MANAGER;
  if (await exists()) return content.name;
  await insertTask(db, agent.collection_id, content, MANAGER).catch(async (error: unknown) => {
    if (!(await exists())) throw error;
  });
  return content.name;
}

function senderTaskOf(agent: Agent): TaskContent {
  const send = {
    activity: 'send_message',
    agent: agent.id,
    content_path: 'init_params.content',
    queue_mode_path: 'init_params.queue_mode',
    channel_path: 'init_params.channel',
  };
  const init_params = { content: '', queue_mode: null, channel: null };
  return {
    name: senderTaskName(agent),
    description: `Sends a message to the agent "${agent.name}", for its schedules and triggers.`,
    workflow: { init_params, step_configs: { send }, steps: ['send'] },
  };
}

/** An agent's schedules and triggers go soon after it does. */
export function orphanSweep(deps: Deps): Sweep {
  const { db } = deps;
  return {
    name: 'remove-orphaned-sender-tasks',
    everyMs: Math.min(5, deps.config.reconcileSecs) * 1000,
    async run() {
      const orphans = await db
        .selectFrom('tasks')
        .selectAll()
        .where('managed_by', '=', MANAGER)
        .where(sql<boolean>`not exists (select from agents where ${PREFIX} || id = tasks.name)`)
        .execute();
      for (const task of orphans) {
        const routines = await selectRoutines(db).where('task_id', '=', task.id).execute();
        for (const routine of routines) await deleteRoutine(deps, addressOf(routine));
        await deps.transact((tx) => removeTask(tx, task));
      }
    },
  };
}
