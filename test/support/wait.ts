import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../src/platform/errors.js';

export { freePort } from '../../src/embedded/ports.js';

type Truthy<T> = Exclude<T, false | 0 | '' | null | undefined>;

/** Calls `probe` until it gives a truthy value, and returns that. An error counts as "not yet". */
export async function waitFor<T>(
  probe: () => T | Promise<T>,
  { timeoutMs = 60_000, intervalMs = 100 } = {},
): Promise<Truthy<T>> {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    let last: string;
    let cause: unknown;
    try {
      const value = await probe();
      if (value) return value as Truthy<T>;
      last = `it gave ${String(value)}`;
    } catch (error) {
      last = `it threw: ${messageOf(error)}`;
      cause = error;
    }
    if (Date.now() > deadline) {
      throw new Error(`Waited ${timeoutMs} ms for ${probe.toString()}\nAt last ${last}`, { cause });
    }
    await sleep(intervalMs);
  }
}
