import { sql } from 'kysely';
import { anyWord } from '../knowledge/full-text.js';
import { embeddingModelOf } from '../models/embeddings.js';
import type { Db } from '../platform/database.js';
import { RondoError } from '../platform/errors.js';
import { truncate } from '../platform/text.js';
import { similarityScores, type SkillRequest } from './similarity.js';
import { summariseSkills } from './skills.js';
import type { SkillSummary } from './tables.js';

const MAX_LISTED = 50;
const MOST_RELEVANT = 10;
const MAX_MESSAGE_CHARS = 4000;

export interface Offer {
  offered: SkillSummary[];
  total: number;
  /** Why the collection's embedding model was not used. */
  warning?: string;
}

/** The skills to tell an agent about: all of them, or when there are many, the most relevant. */
export async function skillsToOffer(db: Db, request: SkillRequest): Promise<Offer> {
  const skills = await summariseSkills(db, request.collectionId);
  if (skills.length <= MAX_LISTED) return { offered: skills, total: skills.length };

  const message = truncate(request.message.trim(), MAX_MESSAGE_CHARS);
  const model = embeddingModelOf(request.access.env);
  if (model === undefined || message === '') {
    return best(skills, await scoresByWords(db, message, skills));
  }
  try {
    return best(skills, await similarityScores(db, { ...request, message }, model, skills));
  } catch (error) {
    if (!(error instanceof RondoError)) throw error;
    const warning = `Skills are ranked by their words, because embedding failed: ${error.message}`;
    return { ...best(skills, await scoresByWords(db, message, skills)), warning };
  }
}

function best(skills: SkillSummary[], scores: Map<number, number>): Offer {
  const score = (skill: SkillSummary): number => scores.get(skill.id) ?? 0;
  const ranked = skills.toSorted((a, b) => score(b) - score(a));
  return { offered: ranked.slice(0, MOST_RELEVANT), total: skills.length };
}

async function scoresByWords(
  db: Db,
  message: string,
  skills: SkillSummary[],
): Promise<Map<number, number>> {
  const { rows } = await sql<{ id: number; score: number }>`
    select id, ts_rank(
      setweight(to_tsvector('english', translate(name, '-_', '  ')), 'A') ||
      setweight(to_tsvector('english', translate(description, '/<>', '   ')), 'B'),
      ${anyWord(message)}
    ) as score
    from skills where id = any(${skills.map((skill) => skill.id)})
  `.execute(db);
  return new Map(rows.map((row) => [row.id, row.score]));
}
