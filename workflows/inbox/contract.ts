/** Kept in histories: references only, and a field may be added but never changed. */

export const INBOX_WORKFLOW = 'inboxWorkflow';
export const DELIVERY_WORKFLOW = 'discordDeliveryWorkflow';

/** Carries nothing: it only tells the workflow to look at Postgres again. */
export const WAKE = 'wake';

export interface InboxState {
  /** The trajectory ids of the turns in flight. */
  turns: string[];
  idleSecs: number;
  historyEvents: number;
}
