import { ApplicationFailure } from '@temporalio/workflow';
import { agentDrivers } from '../agents/drivers.js';
import type { StepDriver, StepPlan } from '../contract.js';
import { finishesWithin } from '../scopes.js';
import { driveActivity } from './activity.js';
import { driveFanOut } from './fan-out.js';
import { driveSleep } from './sleep.js';

/** The drivers of step types whose mode is `workflow`. */
const DRIVERS: Record<string, StepDriver> = {
  sleep: driveSleep,
  list_emit_await: driveFanOut,
  ...agentDrivers,
};

export async function driveStep(plan: StepPlan): Promise<void> {
  if (!plan.driven) return driveActivity(plan);
  const driver = DRIVERS[plan.activity];
  if (!driver) throw new Error(`This worker cannot drive a step of type ${plan.activity}.`);
  const { timeoutSecs } = plan;
  if (await finishesWithin(timeoutSecs === null ? null : timeoutSecs * 1000, () => driver(plan)))
    return;
  throw ApplicationFailure.nonRetryable(`It timed out after ${timeoutSecs} s (timeout_secs).`);
}
