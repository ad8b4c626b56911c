import type { Generated, Selectable } from 'kysely';
import type { NullableJson } from '../platform/database.js';

interface CollectionsTable {
  id: Generated<number>;
  name: string;
  description: string;
  environment: string | null;
  created_at: Generated<Date>;
}

interface ApiKeysTable {
  id: string;
  collection_id: number;
  name: string;
  token_hash: string;
  read_only: boolean;
  /** Names or globs of the agent tools that its runs may use; null allows all. */
  tools: NullableJson<string[]>;
  created_at: Generated<Date>;
  revoked_at: Date | null;
}

declare module '../platform/database.js' {
  interface Tables {
    collections: CollectionsTable;
    api_keys: ApiKeysTable;
  }
}

export type Collection = Pick<Selectable<CollectionsTable>, 'id' | 'name'>;
export type ApiKey = Selectable<ApiKeysTable>;
