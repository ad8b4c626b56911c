import { sql, type SelectQueryBuilder } from 'kysely';
import { isUniqueViolation, type Db, type Tables } from '../platform/database.js';
import { conflict, notFound, RondoError } from '../platform/errors.js';
import type { NewSkill } from './schema.js';
import type { Skill, SkillSummary } from './tables.js';

/** A collection's id, or null for the global skills. */
export type SkillScope = number | null;

/** As in the unique index, where 0 stands for the global scope. */
const owner = sql<number>`coalesce(collection_id, 0)`;

/** The scope's own skills, and the global ones whose names it has not taken, by name. */
function visible(db: Db, scope: SkillScope): SelectQueryBuilder<Tables, 'skills', object> {
  return db
    .selectFrom('skills')
    .distinctOn('name')
    .where(owner, 'in', [scope ?? 0, 0])
    .orderBy('name')
    .orderBy(owner, 'desc');
}

export function listSkills(
  db: Db,
  scope: SkillScope,
  page: { skip: number; limit: number },
): Promise<Skill[]> {
  return visible(db, scope).selectAll().offset(page.skip).limit(page.limit).execute();
}

export function summariseSkills(db: Db, scope: SkillScope): Promise<SkillSummary[]> {
  return visible(db, scope).select(['id', 'name', 'description']).execute();
}

export async function getSkill(db: Db, scope: SkillScope, name: string): Promise<Skill> {
  const skill = await visible(db, scope).selectAll().where('name', '=', name).executeTakeFirst();
  if (!skill) throw notFound('skill', name);
  return skill;
}

export function createSkill(db: Db, scope: SkillScope, skill: NewSkill): Promise<Skill> {
  return db
    .insertInto('skills')
    .values({ ...skill, collection_id: scope })
    .returningAll()
    .executeTakeFirstOrThrow()
    .catch(nameTaken(skill.name));
}

/** Creates the skill, or replaces the scope's skill of that name. */
export function putSkill(db: Db, scope: SkillScope, skill: NewSkill): Promise<Skill> {
  return db
    .insertInto('skills')
    .values({ ...skill, collection_id: scope })
    .onConflict((clash) =>
      clash.expression(sql`${owner}, name`).doUpdateSet({ ...skill, updated_at: sql`now()` }),
    )
    .returningAll()
    .executeTakeFirstOrThrow();
}

export async function updateSkill(
  db: Db,
  scope: SkillScope,
  name: string,
  changes: Partial<NewSkill>,
): Promise<Skill> {
  const skill = await db
    .updateTable('skills')
    .set({ ...changes, updated_at: sql`now()` })
    .where(owner, '=', scope ?? 0)
    .where('name', '=', name)
    .returningAll()
    .executeTakeFirst()
    .catch(nameTaken(changes.name));
  return skill ?? refuseNotOwn(db, scope, name);
}

export async function deleteSkill(db: Db, scope: SkillScope, name: string): Promise<void> {
  const { numDeletedRows } = await db
    .deleteFrom('skills')
    .where(owner, '=', scope ?? 0)
    .where('name', '=', name)
    .executeTakeFirst();
  if (numDeletedRows === 0n) await refuseNotOwn(db, scope, name);
}

async function refuseNotOwn(db: Db, scope: SkillScope, name: string): Promise<never> {
  await getSkill(db, scope, name);
  const message = `The skill "${name}" is global; create one of that name to override it here.`;
  throw new RondoError('forbidden', 'global_skill', message);
}

function nameTaken(name: string | undefined): (error: unknown) => never {
  return (error) => {
    if (!isUniqueViolation(error)) throw error;
    throw conflict('skill_exists', `There is a skill "${name}" already.`);
  };
}
