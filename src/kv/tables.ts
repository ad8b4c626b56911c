import type { Json } from '../platform/database.js';

interface KvEntriesTable {
  collection_id: number;
  bucket: string;
  key: string;
  value: Json<unknown>;
  expires_at: Date | null;
  /** Names the set-if-absent call that made the entry, so that its retry wins again. */
  claim: string | null;
}

declare module '../platform/database.js' {
  interface Tables {
    kv_entries: KvEntriesTable;
  }
}
