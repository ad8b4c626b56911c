import type { ApprovalInput } from '../../workflows/approvals/contract.js';
import type { WorkflowStart } from '../platform/outbox.js';
import { truncate } from '../platform/text.js';
import type { Recommendation } from './tables.js';

/** Temporal caps a summary at 400 bytes once encoded, and a character may take three. */
const MAX_SUMMARY_LENGTH = 100;

export function workflowIdOf(recommendationId: string): string {
  return `approval-${recommendationId}`;
}

export function workflowOf(
  row: Pick<Recommendation, 'id' | 'collection_name' | 'task_name'>,
): WorkflowStart {
  const input: ApprovalInput = { recommendationId: row.id };
  const origin = `${row.collection_name}/${row.task_name}`.replace(/\p{Cc}/gu, ' ');
  return {
    type: 'approvalWorkflow',
    workflowId: workflowIdOf(row.id),
    args: [input],
    summary: truncate(`Pull request from ${origin}`, MAX_SUMMARY_LENGTH),
    facets: { collection: row.collection_name, task: row.task_name },
  };
}
