import { routinesWithoutHook } from '../hooks/store.js';
import { iso } from '../platform/clock.js';
import type { JsonObject } from '../platform/json.js';
import type { Platform } from '../platform/platform.js';
import { MASK, maskValues } from '../platform/vault.js';
import type { Workflow } from '../tasks/tables.js';
import { describeCadence } from '../time/describe.js';
import { nextDueTime } from '../time/due-times.js';
import { isTimed } from './schedule.js';
import type { RoutineReply } from './schema.js';
import type { Routine } from './tables.js';

/** Adds the warning that takes a query: one for all of the routines. */
export async function presentRoutines(
  platform: Pick<Platform, 'clock' | 'vault' | 'db'>,
  routines: Routine[],
): Promise<RoutineReply[]> {
  const withoutHook = await routinesWithoutHook(platform.db, routines);
  return routines.map((routine) => {
    const reply = presentRoutine(platform, routine);
    if (withoutHook.has(routine.id)) {
      reply.warnings.push('Its hook has been deleted; it fires again once one has that name.');
    }
    return reply;
  });
}

export function presentRoutine(
  { clock, vault }: Pick<Platform, 'clock' | 'vault'>,
  routine: Routine,
): RoutineReply {
  const { cadence, status } = routine;
  const now = clock.now();
  return {
    id: routine.id,
    name: routine.name,
    task_name: routine.task_name,
    collection_name: routine.collection_name,
    title: routine.title,
    description: routine.description,
    cadence,
    cadence_description: cadence && describeCadence(cadence),
    trigger: routine.trigger,
    init_params_overrides: routine.init_params_overrides,
    secret_params: maskValues(vault.openRecord(routine.secret_params)),
    webhook_url: routine.webhook_url,
    webhook_secret: routine.webhook_secret && MASK,
    paused: status !== 'running',
    status,
    overlap_policy: routine.overlap_policy,
    catchup_window_secs: routine.catchup_window_secs,
    guardrails: routine.guardrails,
    run_as: routine.run_as,
    failing_after: routine.failing_after,
    last_run_at: iso(routine.last_run_at),
    next_run_at: cadence && status === 'running' ? iso(nextDueTime(cadence, now)) : null,
    last_outcome: routine.last_outcome,
    consecutive_failures: routine.consecutive_failures,
    warnings: warningsOf(routine, now),
    schedule_id: isTimed(routine) ? routine.schedule_id : null,
    created_at: iso(routine.created_at),
    updated_at: iso(routine.updated_at),
  };
}

export function undeclaredKeys(overrides: JsonObject, workflow: Workflow): string[] {
  // Every run has `file_paths`, which is how a routine points at uploaded files.
  const declared = { file_paths: [], ...workflow.init_params };
  return Object.keys(overrides).filter((key) => !Object.hasOwn(declared, key));
}

function warningsOf(routine: Routine, now: Date): string[] {
  const warnings = undeclaredKeys(routine.init_params_overrides, routine.workflow).map(
    (key) => `The override "${key}" is no longer one of the task's init_params.`,
  );
  if (routine.sync_at && routine.sync_at <= now) {
    warnings.push('Temporal does not have the latest change yet; Rondo keeps trying.');
  }
  return warnings;
}
