import { sleep } from '@temporalio/workflow';
import type { StepPlan } from '../contract.js';

export function driveSleep({ name, args }: StepPlan): Promise<void> {
  return sleep(Math.ceil(Number(args.seconds) * 1000), { summary: `${name} (sleep)` });
}
