import { z } from 'zod';
import { defineTool } from '../../src/agents/tool.js';
import { addSecs, iso } from '../../src/platform/clock.js';
import { RUN_STATUSES } from '../../src/runs/tables.js';

export const runsList = defineTool({
  name: 'runs_list',
  description: "Lists this collection's recent runs, newest first, with the error of each.",
  parameters: z.object({
    status: z.enum(RUN_STATUSES).optional(),
    task: z.string().optional(),
    within_hours: z.number().positive().max(8784).default(24),
    limit: z.int().min(1).max(200).default(50),
  }),
  writes: false,
  async run({ status, task, within_hours, limit }, { deps, run }) {
    let query = deps.db
      .selectFrom('runs')
      .select(['id as trajectory_id', 'task_name as task', 'routine_name as routine'])
      .select(['status', 'error', 'created_at'])
      .where('collection_id', '=', run.collection_id);
    if (status) query = query.where('status', '=', status);
    if (task) query = query.where('task_name', '=', task);
    // Cut by time here: in the query, it would read every older run in search of more.
    const since = addSecs(deps.clock.now(), -within_hours * 3600);
    return (await query.orderBy('seq', 'desc').limit(limit).execute())
      .filter(({ created_at }) => created_at >= since)
      .map((found) => ({ ...found, created_at: iso(found.created_at) }));
  },
});
