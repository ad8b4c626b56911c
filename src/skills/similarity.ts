import { embedTexts } from '../models/embeddings.js';
import { endpointOf, type ModelAccess } from '../models/model-name.js';
import type { Usage } from '../models/usage.js';
import { sha256Hex } from '../platform/crypto.js';
import { isForeignKeyViolation, type Db, type Tables } from '../platform/database.js';
import type { SkillSummary } from './tables.js';

export interface SkillRequest {
  collectionId: number;
  /** What the agent was asked. */
  message: string;
  access: ModelAccess;
  signal?: AbortSignal;
  /** Called with what embedding cost. */
  onUsage?: (usage: Usage) => Promise<void>;
}

const textOf = (skill: SkillSummary): string => `${skill.name}: ${skill.description}`;

/** How close each skill is to the message, by id. A skill is embedded once, until it changes. */
export async function similarityScores(
  db: Db,
  { collectionId, message, access, signal, onUsage }: SkillRequest,
  model: string,
  skills: SkillSummary[],
): Promise<Map<number, number>> {
  const { baseUrl } = endpointOf(access.env, model);
  const fingerprintOf = (skill: SkillSummary): string =>
    sha256Hex(JSON.stringify([baseUrl, model, textOf(skill)]));
  const stored = await db
    .selectFrom('skill_embeddings')
    .select(['fingerprint', 'vector'])
    .where('collection_id', '=', collectionId)
    .execute();
  const vectors = new Map(stored.map((row) => [row.fingerprint, row.vector]));

  const missing = skills.filter((skill) => !vectors.has(fingerprintOf(skill)));
  const embedded = await embedTexts(access, model, [message, ...missing.map(textOf)], signal);
  await onUsage?.(embedded.usage);
  const [target = [], ...fresh] = embedded.vectors;
  for (const [index, skill] of missing.entries()) {
    const row = { fingerprint: fingerprintOf(skill), vector: fresh[index] ?? [] };
    vectors.set(row.fingerprint, row.vector);
    await store(db, { ...row, collection_id: collectionId, skill_id: skill.id });
  }
  return new Map(
    skills.map((skill) => [skill.id, cosine(target, vectors.get(fingerprintOf(skill)) ?? [])]),
  );
}

async function store(db: Db, row: Tables['skill_embeddings']): Promise<void> {
  try {
    await db
      .insertInto('skill_embeddings')
      .values(row)
      .onConflict((clash) => clash.columns(['collection_id', 'skill_id']).doUpdateSet(row))
      .execute();
  } catch (error) {
    // The skill was deleted while it was being embedded.
    if (!isForeignKeyViolation(error)) throw error;
  }
}

function cosine(a: number[], b: number[]): number {
  const dot = (x: number[], y: number[]): number =>
    x.reduce((sum, value, index) => sum + value * (y[index] ?? 0), 0);
  return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b)) || 0;
}
