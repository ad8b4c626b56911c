import type { ScheduleDescription, ScheduleOptions } from '@temporalio/client';
import { decodeScheduleSpec, encodeScheduleSpec } from '@temporalio/client/lib/schedule-helpers';
import { sha256Hex } from '../platform/crypto.js';
import { searchAttributesFor } from '../platform/search-attributes.js';
import type { Temporal } from '../platform/temporal.js';
import { FLOW_WORKFLOW } from '../runs/launch.js';
import type { Cadence } from '../time/cadence.js';
import { scheduleSpecFor } from '../time/schedule-spec.js';
import type { Routine, RoutineRow } from './tables.js';

/** Temporal raises anything shorter to this; each fire applies the routine's own window. */
const MIN_CATCHUP_SECS = 10;

export function isTimed<R extends Pick<RoutineRow, 'cadence'>>(
  routine: R,
): routine is R & { cadence: Cadence } {
  return routine.cadence !== null && routine.cadence.type !== 'manual';
}

export interface WantedSchedule {
  options: ScheduleOptions & { state: { note: string } };
  /** When the spec has to be written again, because it only lists dates up to some point. */
  refreshAt: Date | null;
}

export function wantedSchedule(
  temporal: Temporal,
  routine: Routine & { cadence: Cadence },
  now: Date,
): WantedSchedule {
  const { collection_name: collection, task_name: task, name } = routine;
  const { spec, refreshAt } = scheduleSpecFor(routine.cadence, now);
  const facets = { collection, task, routine: name, trigger: 'schedule' };
  const options = {
    scheduleId: routine.schedule_id,
    spec,
    action: {
      type: 'startWorkflow',
      workflowType: FLOW_WORKFLOW,
      workflowId: routine.schedule_id,
      taskQueue: temporal.taskQueue,
      // Only the id: each fire reads the rest from the row as it is then.
      args: [{ routineId: routine.id }],
      staticSummary: `${collection}/${task} (${name}, schedule)`.slice(0, 200),
      typedSearchAttributes: searchAttributesFor(temporal, facets),
    },
    policies: {
      // The other policies must also hold against runs that a Schedule cannot see, so Rondo
      // applies them itself as each fire arrives.
      overlap: routine.overlap_policy === 'skip' ? 'SKIP' : 'ALLOW_ALL',
      catchupWindow: Math.max(routine.catchup_window_secs, MIN_CATCHUP_SECS) * 1000,
      pauseOnFailure: false,
    },
  } satisfies ScheduleOptions;
  const paused = routine.status !== 'running';
  // A dated spec shifts as time passes, which is no reason to write it before `refreshAt`.
  const version = digest([{ ...options, spec: null }, routine.cadence, refreshAt, paused]);
  const note = `Managed by Rondo, which undoes changes made here (${version}).`;
  return { options: { ...options, state: { paused, note } }, refreshAt };
}

/** Changes when somebody edits the Schedule, and not when it fires. */
export function printOf({ spec, policies, state, action }: ScheduleDescription): string {
  const { workflowType, workflowId, taskQueue, args } = action;
  return digest([spec, policies, state, workflowType, workflowId, taskQueue, args]);
}

/** Whether a Schedule says what was written to it, in all that `printOf` covers. */
export function isAsWanted(found: ScheduleDescription, wanted: WantedSchedule['options']): boolean {
  const gist = ({
    spec = {},
    policies,
    state,
    action,
  }: ScheduleDescription | typeof wanted): string =>
    JSON.stringify(
      [
        decodeScheduleSpec(encodeScheduleSpec(spec)),
        [policies?.overlap, policies?.catchupWindow, policies?.pauseOnFailure],
        [state.paused, state.remainingActions],
        [action.workflowType, action.workflowId, action.taskQueue, action.args],
      ],
      // Temporal gives back an empty value for one that was left out.
      (_, value: unknown) => value || undefined,
    );
  return gist(found) === gist(wanted);
}

function digest(value: unknown): string {
  return sha256Hex(JSON.stringify(value)).slice(0, 12);
}
