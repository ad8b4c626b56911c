import type { SearchAttributePair } from '@temporalio/common';

/**
 * What workflows and activities say to each other. All of it is kept in histories, so it holds
 * references and small values, and a field may be added but never changed.
 */

/** A run that has its record, or a routine's Schedule firing. */
export type FlowInput = { trajectoryId: string } | { routineId: number };

export interface ScheduledFire {
  routineId: number;
  scheduleId: string | null;
  dueAt: string | null;
  /** Stays the same through a reset, and differs when the Schedule starts the same time again. */
  firstRunId: string;
}

export interface StepRef {
  trajectoryId: string;
  position: number;
  /** Differs when a reset runs the step again, so key a step's own rows by it. */
  key: string;
}

export interface StepPlan extends StepRef {
  name: string;
  activity: string;
  /** Whether workflow code drives it, rather than one activity. */
  driven: boolean;
  slow: boolean;
  slowTaskQueue: string;
  timeoutSecs: number | null;
  maxAttempts: number;
  initialIntervalSecs: number;
  heartbeatSecs: number;
  /** What the step type's `plan` gave. */
  args: Record<string, unknown>;
}

/** Resolves when the step has succeeded, and throws when it has failed. */
export type StepDriver = (plan: StepPlan) => Promise<void>;

export type Interruption =
  { kind: 'failed'; error: string } | { kind: 'out_of_time' } | { kind: 'cancelled' };

export interface Progress {
  trajectoryId: string;
  /** How many steps lie behind the workflow. */
  cursor: number;
  /** Why the last of them did not succeed. */
  interruption?: Interruption | undefined;
}

export interface FlowResult {
  trajectoryId?: string | undefined;
  /** A run's status, or for a fire with no run here: `skipped`, `missed`, `queued` or `dropped`. */
  status: string;
  reason?: string | undefined;
}

export type Next = NextMove & {
  /** The steps that were done or skipped on the way, which have no events of their own. */
  passed?: string[];
};

type NextMove =
  | { kind: 'step'; plan: StepPlan; remainingMs: number | null }
  | { kind: 'more'; trajectoryId: string; cursor: number }
  | ({ kind: 'ended' } & FlowResult);

/** A recorded run, ready to be started as a child workflow. */
export interface ChildRun {
  trajectoryId: string;
  workflowId: string;
  summary: string;
  searchAttributes: SearchAttributePair[];
}
