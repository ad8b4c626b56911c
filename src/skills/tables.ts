import type { Generated, Selectable } from 'kysely';

interface SkillsTable {
  id: Generated<number>;
  /** Null for a global skill. */
  collection_id: number | null;
  name: string;
  description: string;
  content: string;
  created_at: Generated<Date>;
  updated_at: Generated<Date>;
}

interface SkillEmbeddingsTable {
  /** Each collection embeds with its own provider, global skills too. */
  collection_id: number;
  skill_id: number;
  /** Of the model and the text. When it differs, the vector is stale. */
  fingerprint: string;
  vector: number[];
}

declare module '../platform/database.js' {
  interface Tables {
    skills: SkillsTable;
    skill_embeddings: SkillEmbeddingsTable;
  }
}

export type Skill = Selectable<SkillsTable>;
export type SkillSummary = Pick<Skill, 'id' | 'name' | 'description'>;
