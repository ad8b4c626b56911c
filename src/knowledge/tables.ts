import type { Generated, Selectable } from 'kysely';
import type { Json } from '../platform/database.js';
import type { JsonObject } from '../platform/json.js';

interface ObjectsTable {
  id: string;
  seq: Generated<number>;
  collection_id: number;
  type: string;
  key: string | null;
  title: string;
  text: string;
  properties: Json<JsonObject>;
  property_hashes: string[];
  search_heading: string;
  search_body: string;
  created_at: Generated<Date>;
  updated_at: Generated<Date>;
}

interface EdgesTable {
  id: string;
  seq: Generated<number>;
  collection_id: number;
  type: string;
  from_id: string;
  to_id: string;
  properties: Json<JsonObject>;
  created_at: Generated<Date>;
}

declare module '../platform/database.js' {
  interface Tables {
    knowledge_objects: ObjectsTable;
    knowledge_edges: EdgesTable;
  }
}

export const OBJECT_COLUMNS = [
  'id',
  'type',
  'key',
  'title',
  'text',
  'properties',
  'created_at',
  'updated_at',
] as const;

export type KnowledgeObject = Pick<Selectable<ObjectsTable>, (typeof OBJECT_COLUMNS)[number]>;
export type Edge = Selectable<EdgesTable>;
