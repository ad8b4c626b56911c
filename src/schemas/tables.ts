import type { Selectable } from 'kysely';
import type { Json } from '../platform/database.js';
import type { OutputSchema } from './schema.js';

interface OutputSchemasTable {
  collection_id: number;
  id: string;
  content: Json<OutputSchema>;
  created_at: Date;
  updated_at: Date;
}

declare module '../platform/database.js' {
  interface Tables {
    output_schemas: OutputSchemasTable;
  }
}

export type StoredSchema = Selectable<OutputSchemasTable>;
