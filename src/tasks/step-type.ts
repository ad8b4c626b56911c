import { z } from 'zod';
import type { Deps } from '../deps.js';
import type { JsonObject } from '../platform/json.js';
import { asText } from '../platform/text.js';
import type { LogLevel, Run } from '../runs/tables.js';
import type { Escape } from '../templates/template.js';
import type { StepConfig } from './tables.js';

export interface StepContext {
  deps: Deps;
  run: Run;
  step: {
    name: string;
    position: number;
    /** The same on every attempt: use it to make a side effect happen once. */
    key: string;
    config: StepConfig;
  };
  /** Aborts when the step times out, the run is cancelled or the worker stops. */
  signal: AbortSignal;
  /** Adds a line to the run's logs, with secrets masked. */
  log(level: LogLevel, message: string): void;
  /** The collection's environment, overlaid with the run's `secret_params`. */
  secrets(): Promise<Record<string, string>>;
  /** The outputs of all earlier steps, by name. */
  earlierOutputs(): Promise<Record<string, JsonObject>>;
  /** Makes this the last step: if it succeeds, the rest are skipped and the run completes. */
  endRun(): void;
}

interface Description<Params extends z.ZodObject> {
  /** What a step's `activity` says. */
  name: string;
  description: string;
  category: string;
  /** Checked after paths and templates are resolved, and when saved for values written out. */
  params: Params;
  /** Each output's name, and what it holds. */
  outputs: Record<string, string>;
  /** Parameters that are taken as written: no templates, and no `_path` form. */
  rawParams?: string[];
  /** Raw parameters that the step renders by itself, each with the roots that it adds. */
  lateParams?: Record<string, string[]>;
  /** Parameters that are sent out, and so may name `secrets`. */
  secretParams?: string[];
  /** Overrides the defaults of 300 s an attempt and 3 attempts. */
  defaults?: { timeoutSecs?: number; maxAttempts?: number };
  escape?(param: string, config: StepConfig): Escape | undefined;
  /** Further checks when a task is saved. Throws an `invalid` error. */
  validate?(config: StepConfig, deps: Deps): void | Promise<void>;
}

/**
 * `quick`: brief, and safe to repeat; runs in a local activity beside its neighbours.
 * `activity`: calls out. `slow`: may hog a worker, so it has a task queue of its own.
 * A thrown `RondoError` is retried if it says so; any other error is always retried.
 */
interface ActivityStep<Params extends z.ZodObject> extends Description<Params> {
  mode: 'quick' | 'activity' | 'slow';
  run(inputs: z.output<Params>, context: StepContext): JsonObject | Promise<JsonObject>;
}

/** Driven by workflow code: see `workflows/steps`. */
interface WorkflowStep<Params extends z.ZodObject> extends Description<Params> {
  mode: 'workflow';
  /** The few small values that the driver needs. They go into the workflow's history. */
  plan?(inputs: z.output<Params>, context: StepContext): JsonObject | Promise<JsonObject>;
}

export type StepType<Params extends z.ZodObject = z.ZodObject> =
  ActivityStep<Params> | WorkflowStep<Params>;

export type StepCatalog = ReadonlyMap<string, StepType>;

export function defineStep<Params extends z.ZodObject>(type: StepType<Params>): StepType {
  return type;
}

/** A parameter that is text; any other value that a path gives is written as JSON. */
export const textParam = z.preprocess(
  (value) => (value === undefined ? undefined : asText(value)),
  z.string(),
);
