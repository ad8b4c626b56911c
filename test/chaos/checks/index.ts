import { readRecords } from '../records.js';
import type { World } from '../world.js';
import { approvals, callbacks, steps } from './effects.js';
import { secrets } from './leaks.js';
import { events, finished, messages, runs, service } from './outcomes.js';
import { ledger, overlap, schedules } from './routines.js';

const CHECKS = {
  ...{ runs, events, messages, ledger, finished, overlap },
  ...{ steps, callbacks, approvals, schedules, secrets, service },
};

export type CheckName = keyof typeof CHECKS;
export type Findings = Record<CheckName, { checked: number; faults: string[] }>;

export const CHECK_NAMES = Object.keys(CHECKS) as CheckName[];

/** Holds Rondo's records against what the clients and the outside services saw. */
export async function inspect(world: World) {
  const records = await readRecords(world);
  const findings = {} as Findings;
  for (const name of CHECK_NAMES) {
    const faults: string[] = [];
    const check = CHECKS[name](world, records);
    let next = await check.next();
    for (; !next.done; next = await check.next()) faults.push(next.value);
    if (next.value === 0) faults.push('There was nothing to check.');
    findings[name] = { checked: next.value, faults };
  }
  return { records, findings };
}
