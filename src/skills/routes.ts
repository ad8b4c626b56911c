import type { Context } from 'hono';
import { z } from 'zod';
import type { Collection } from '../collections/tables.js';
import { isMultipart, readBytes, readForm } from '../http/body.js';
import { route, type Route } from '../http/route.js';
import type { Config } from '../platform/config.js';
import { invalid } from '../platform/errors.js';
import { inputLimits } from '../platform/limits.js';
import type { Platform } from '../platform/platform.js';
import { ignoring, offsetPage } from '../platform/validation.js';
import { newSkillSchema, presentSkill, skillSchema } from './schema.js';
import { parseSkillFile } from './skill-file.js';
import {
  createSkill,
  deleteSkill,
  getSkill,
  listSkills,
  putSkill,
  updateSkill,
  type SkillScope,
} from './skills.js';

const SERVER_FIELDS = ['scope', 'created_at', 'updated_at'];

const scopeOf = (collection: Collection | undefined): SkillScope => collection?.id ?? null;

export function skillRoutes(platform: Platform): Route[] {
  return [
    ...routesAt(platform, '/api/v1/skills/{collection}', { tag: 'Skills', access: 'key' }),
    ...routesAt(platform, '/api/skills', { tag: 'Global skills', access: 'admin' }),
  ];
}

function routesAt(
  { db, config }: Platform,
  base: '/api/v1/skills/{collection}' | '/api/skills',
  common: { tag: string; access: 'key' | 'admin' },
): Route[] {
  const change = (method: 'patch' | 'put'): Route =>
    route({
      ...common,
      method,
      path: `${base}/{name}`,
      summary: 'Change a skill; fields left out keep their values',
      body: ignoring(SERVER_FIELDS, newSkillSchema.partial()),
      reply: skillSchema,
      handle: ({ collection, params, body }) =>
        updateSkill(db, scopeOf(collection), params.name, body).then(presentSkill),
    });
  return [
    route({
      ...common,
      method: 'post',
      path: base,
      summary: 'Create a skill',
      body: ignoring(SERVER_FIELDS, newSkillSchema),
      status: 201,
      reply: skillSchema,
      handle: ({ collection, body }) =>
        createSkill(db, scopeOf(collection), body).then(presentSkill),
    }),
    route({
      ...common,
      method: 'post',
      path: `${base}/import`,
      summary: 'Create or replace a skill from a SKILL.md file',
      ownBody: { 'text/markdown': z.string(), 'multipart/form-data': z.object({ file: z.file() }) },
      reply: skillSchema,
      async handle({ collection, http }) {
        const skill = await parseSkillFile(await readFile(http, config));
        return presentSkill(await putSkill(db, scopeOf(collection), skill));
      },
    }),
    route({
      ...common,
      method: 'get',
      path: base,
      summary: 'List skills by name, global ones included',
      query: offsetPage,
      reply: z.array(skillSchema),
      handle: async ({ collection, query }) =>
        (await listSkills(db, scopeOf(collection), query)).map(presentSkill),
    }),
    route({
      ...common,
      method: 'get',
      path: `${base}/{name}`,
      summary: 'Get a skill',
      reply: skillSchema,
      handle: ({ collection, params }) =>
        getSkill(db, scopeOf(collection), params.name).then(presentSkill),
    }),
    change('patch'),
    change('put'),
    route({
      ...common,
      method: 'delete',
      path: `${base}/{name}`,
      summary: 'Delete a skill',
      status: 204,
      handle: ({ collection, params }) => deleteSkill(db, scopeOf(collection), params.name),
    }),
  ];
}

async function readFile(http: Context, config: Config): Promise<Uint8Array> {
  const limit = { maxBytes: inputLimits(config).maxJsonBytes, setting: 'RONDO_MAX_JSON_BYTES' };
  if (!isMultipart(http)) return readBytes(http, limit);
  const file = (await readForm(http, config)).get('file');
  if (file instanceof Blob) return new Uint8Array(await file.arrayBuffer());
  throw invalid('invalid_form', 'Send the file in the field "file", as -F file=@SKILL.md does.');
}
