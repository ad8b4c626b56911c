import { sql } from 'kysely';
import { readEnvironment } from '../collections/environment.js';
import { anyWord } from '../knowledge/full-text.js';
import { embeddingModelOf } from '../models/embeddings.js';
import type { Db } from '../platform/database.js';
import { RondoError } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import { truncate } from '../platform/text.js';
import { similarityScores } from './similarity.js';
import { summariseSkills } from './skills.js';
import type { SkillSummary } from './tables.js';

const MAX_LISTED = 50;
const MOST_RELEVANT = 10;
const MAX_MESSAGE_CHARS = 4000;

export interface SkillRequest {
  collectionId: number;
  /** What the agent was asked. */
  message: string;
  signal?: AbortSignal;
  warn(message: string): void;
}

type Services = Pick<Platform, 'db' | 'vault' | 'outbound'>;

/** The skills to tell an agent about: all of them, or when there are many, the most relevant. */
export async function skillsToOffer(
  services: Services,
  request: SkillRequest,
): Promise<{ offered: SkillSummary[]; total: number }> {
  const skills = await summariseSkills(services.db, request.collectionId);
  if (skills.length <= MAX_LISTED) return { offered: skills, total: skills.length };

  const message = truncate(request.message.trim(), MAX_MESSAGE_CHARS);
  const scores =
    (await scoresByMeaning(services, { ...request, message }, skills)) ??
    (await scoresByWords(services.db, message, skills));
  const score = (skill: SkillSummary): number => scores.get(skill.id) ?? 0;
  const ranked = skills.toSorted((a, b) => score(b) - score(a));
  return { offered: ranked.slice(0, MOST_RELEVANT), total: skills.length };
}

async function scoresByMeaning(
  services: Services,
  request: SkillRequest,
  skills: SkillSummary[],
): Promise<Map<number, number> | undefined> {
  const env = await readEnvironment(services, request.collectionId);
  const model = embeddingModelOf(env);
  if (model === undefined || request.message === '') return undefined;
  const access = { env, fetch: services.outbound.fetch };
  try {
    return await similarityScores(services.db, { ...request, access, model }, skills);
  } catch (error) {
    if (!(error instanceof RondoError)) throw error;
    request.warn(`Skills are ranked by their words, because embedding failed: ${error.message}`);
    return undefined;
  }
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
