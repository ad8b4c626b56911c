import type { Records } from '../records.js';
import type { World } from '../world.js';

/** Yields a sentence for each fault, and returns how many things it looked at. */
export type Check = (
  world: World,
  records: Records,
) => Generator<string, number> | AsyncGenerator<string, number>;

export const distinct = (values: unknown[]) => new Set(values).size;

/** The parts of a trajectory that must never change once somebody has seen it end. */
export function outcomeOf({ status, ended_at, error, steps }: any) {
  return JSON.stringify({ status, ended_at, error, steps });
}
