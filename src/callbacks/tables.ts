import type { Selectable } from 'kysely';

export const DELIVERY_STATUSES = ['pending', 'delivered', 'failed', 'cancelled'] as const;

interface DeliveriesTable {
  id: string;
  run_id: string;
  status: (typeof DELIVERY_STATUSES)[number];
  /** Null unless pending. */
  next_attempt_at: Date | null;
  created_at: Date;
}

interface DeliveryAttemptsTable {
  delivery_id: string;
  attempt: number;
  sent_at: Date;
  duration_ms: number;
  status_code: number | null;
  /** Null for the attempt that the receiver took. */
  error: string | null;
  response_body: string | null;
}

declare module '../platform/database.js' {
  interface Tables {
    deliveries: DeliveriesTable;
    delivery_attempts: DeliveryAttemptsTable;
  }
}

export type Delivery = Selectable<DeliveriesTable>;
export type Attempt = Selectable<DeliveryAttemptsTable>;
