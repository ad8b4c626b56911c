import { executeChild, TemporalFailure } from '@temporalio/workflow';
import type { ChildRun } from './contract.js';
import { isCancelled } from './scopes.js';

/** Waits for a child run to close. How it ended is in its record; only a cancellation throws. */
export async function awaitChildRun(child: ChildRun): Promise<void> {
  try {
    await executeChild('flowWorkflow', {
      workflowId: child.workflowId,
      args: [{ trajectoryId: child.trajectoryId }],
      staticSummary: child.summary,
      typedSearchAttributes: child.searchAttributes,
      workflowIdReusePolicy: 'REJECT_DUPLICATE',
      cancellationType: 'TRY_CANCEL',
      parentClosePolicy: 'REQUEST_CANCEL',
    });
  } catch (error) {
    if (isCancelled() || !(error instanceof TemporalFailure)) throw error;
  }
}
