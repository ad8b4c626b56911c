import { CancellationScope, isCancellation, rootCause } from '@temporalio/workflow';

/** Runs `work`, and cancels it after `ms`. False when that is how it ended. */
export async function finishesWithin(
  ms: number | null,
  work: () => Promise<void>,
): Promise<boolean> {
  try {
    await (ms === null ? work() : CancellationScope.withTimeout(Math.max(1, Math.ceil(ms)), work));
    return true;
  } catch (error) {
    if (ms === null || !isCancellation(error) || isCancelled()) throw error;
    return false;
  }
}

export function isCancelled(): boolean {
  return CancellationScope.current().consideredCancelled;
}

export function reasonOf(error: unknown): string {
  return rootCause(error) ?? String(error);
}
