import type { Generated, Selectable } from 'kysely';
import type { NullableJson } from '../platform/database.js';

export const PROVIDER_NAMES = ['github', 'slack', 'standard', 'generic'] as const;
export type ProviderName = (typeof PROVIDER_NAMES)[number];

export const HOOK_ID_PREFIX = 'hook_';

export interface RateLimit {
  per_minute: number;
  burst: number;
}

export interface HooksTable {
  id: string;
  collection_id: number;
  name: string;
  description: string;
  /** What follows `/hooks/`, in lower case. Unique across collections. */
  path: string | null;
  provider: ProviderName;
  /** The secret, or `${NAME}`. */
  secret: string;
  previous_secret: string | null;
  previous_secret_until: Date | null;
  enabled: boolean;
  rate_limit: NullableJson<RateLimit>;
  /** When its token bucket will be full again, in seconds since 1970. */
  refilled_at_secs: Generated<number>;
  emit_as: string | null;
  index_context: boolean;
  /** The routine whose trigger made it, and with which it goes. */
  routine_id: number | null;
  revision: Generated<number>;
  created_at: Date;
  updated_at: Date;
}

/** The requests that made no event. One that did is its row in `events`. */
export interface HookRequestsTable {
  seq: Generated<number>;
  hook_id: string;
  verified: boolean;
  outcome: 'duplicate' | 'handshake' | 'rejected';
  /** The code of the error with which it was rejected. */
  reason: string | null;
  detail: string | null;
  sender_type: string | null;
  delivery_id: string | null;
  /** For a duplicate, the event that the first delivery made. */
  event_id: string | null;
  created_at: Generated<Date>;
}

declare module '../platform/database.js' {
  interface Tables {
    hooks: HooksTable;
    hook_requests: HookRequestsTable;
  }
}

export type Hook = Selectable<HooksTable>;
