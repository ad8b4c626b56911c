import { parseInput } from '../../platform/validation.js';
import { newSkillSchema } from '../../skills/schema.js';
import { deleteSkill, getSkill, listSkills, putSkill } from '../../skills/skills.js';
import type { Skill } from '../../skills/tables.js';
import { EVERYTHING, unlessMissing, type Kind, type Snapshot } from './kind.js';

/** Global skills are seen from every collection, and belong to none. */
const isOwn = (skill: Skill): boolean => skill.collection_id !== null;

function snapshotOf({ name, description, content }: Skill): Snapshot {
  return { name, fields: { name, description, content } };
}

export const skillKind: Kind = {
  name: 'Skill',
  folder: 'skills',
  telltales: ['content'],
  parse(fields) {
    const skill = parseInput(newSkillSchema, fields);
    return {
      name: skill.name,
      async save({ tx, collection }) {
        await putSkill(tx, collection.id, skill);
      },
    };
  },
  async find({ tx, collection }, name) {
    const skill = await getSkill(tx, collection.id, name).catch(unlessMissing);
    return skill && isOwn(skill) ? snapshotOf(skill) : undefined;
  },
  list: async ({ tx, collection }) =>
    (await listSkills(tx, collection.id, EVERYTHING)).filter(isOwn).map(snapshotOf),
  remove: ({ tx, collection }, name) => deleteSkill(tx, collection.id, name),
};
