import type { Selectable } from 'kysely';
import type { Json } from '../platform/database.js';
import type { Parameter } from './parameters.js';
import type { BlueprintFile } from './schema.js';

interface TemplatesTable {
  collection_id: number;
  name: string;
  description: string;
  files: Json<BlueprintFile[]>;
  /** Read from `files` when they are saved. */
  parameters: Json<Parameter[]>;
  created_at: Date;
  updated_at: Date;
}

declare module '../platform/database.js' {
  interface Tables {
    templates: TemplatesTable;
  }
}

export type Template = Selectable<TemplatesTable>;
