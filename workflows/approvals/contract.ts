/** Kept in histories, so a field may be added but never changed. */

export interface CallbackInput {
  deliveryId: string;
  /** Where attempts run, apart from steps. */
  taskQueue: string;
  heartbeatSecs: number;
}

export type DeliveryProgress =
  { status: 'pending'; waitMs: number } | { status: 'delivered' | 'failed' | 'cancelled' };

export interface ApprovalInput {
  recommendationId: string;
}

export interface DecisionSignal {
  action: 'approve' | 'reject';
  /** Whatever the sender typed; `{by, comment}` is what is understood. */
  note: unknown;
}

export interface ApprovalState {
  status: 'pending' | 'approved' | 'rejected' | 'created' | 'failed';
  /** The pull request's URL, or the reason for a failure. */
  outcome: string | null;
  /** How many decisions the row holds: the approval, and one more for each retry. */
  round: number;
  maxAttempts: number;
  heartbeatSecs: number;
}
