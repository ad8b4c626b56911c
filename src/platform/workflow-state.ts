import { WorkflowNotFoundError } from '@temporalio/client';
import type { Temporal } from './temporal.js';

/** `absent`: it has yet to start, Temporal has forgotten it, or it had closed before `since`. */
export async function workflowState(
  temporal: Temporal,
  workflowId: string,
  since = new Date(0),
): Promise<'open' | 'closed' | 'absent'> {
  try {
    const { closeTime } = await temporal.call(({ workflow }) =>
      workflow.getHandle(workflowId).describe(),
    );
    if (!closeTime) return 'open';
    return closeTime < since ? 'absent' : 'closed';
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return 'absent';
    throw error;
  }
}
