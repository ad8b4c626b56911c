import type { Generated, Selectable } from 'kysely';
import type { QueueMode } from '../inbox/tables.js';

/** What the maker of a code settles for the link. */
interface Terms {
  agent_id: string;
  /** The key whose rights the account's messages have. */
  key_id: string | null;
  /** Null for the inbox's. */
  queue_mode: QueueMode | null;
}

interface CodesTable extends Terms {
  code_hash: string;
  expires_at: Date;
}

/** An agent has at most one account, and an account at most one agent. */
interface LinksTable extends Terms {
  thread_id: string;
  user_id: string;
  username: string;
  dm_channel_id: string;
  /** Where catching up starts. */
  last_message_id: string;
  created_at: Date;
}

/** Every process hears every message. The one that inserts this row handles it. */
interface ReceiptsTable {
  message_id: string;
  user_id: string;
  is_wrong_guess: Generated<boolean>;
  received_at: Date;
}

declare module '../platform/database.js' {
  interface Tables {
    discord_codes: CodesTable;
    discord_links: LinksTable;
    discord_receipts: ReceiptsTable;
  }
}

export type LinkTerms = Terms;
export type Link = Selectable<LinksTable>;

export interface DirectMessage {
  id: string;
  channelId: string;
  userId: string;
  username: string;
  content: string;
}
