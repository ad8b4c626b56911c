import { z } from 'zod';
import { iso } from '../platform/clock.js';
import type { Skill } from './tables.js';

const MAX_CONTENT_CHARS = 500_000;

export const newSkillSchema = z.strictObject({
  name: z
    .string()
    .regex(/^[a-z0-9][a-z0-9_-]{0,63}$/, 'must be a lowercase slug of at most 64 characters'),
  description: z.string().trim().min(1, 'must say when to use the skill').max(4000),
  content: z.string().min(1, 'must not be empty').max(MAX_CONTENT_CHARS),
});

export type NewSkill = z.output<typeof newSkillSchema>;

export const skillSchema = z.object({
  name: z.string(),
  description: z.string(),
  content: z.string(),
  scope: z.enum(['global', 'collection']),
  created_at: z.string(),
  updated_at: z.string(),
});

export function presentSkill(skill: Skill): z.output<typeof skillSchema> {
  return {
    name: skill.name,
    description: skill.description,
    content: skill.content,
    scope: skill.collection_id === null ? 'global' : 'collection',
    created_at: iso(skill.created_at),
    updated_at: iso(skill.updated_at),
  };
}
