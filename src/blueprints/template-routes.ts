import { z } from 'zod';
import type { AgentDeps } from '../agents/tool.js';
import { collectionFor } from '../collections/collections.js';
import { route, type Route } from '../http/route.js';
import { iso } from '../platform/clock.js';
import { invalid } from '../platform/errors.js';
import { ignoring, offsetPage, parseInput, slug } from '../platform/validation.js';
import { parameterSchema } from './parameters.js';
import { applyFor } from './routes.js';
import { appliedSchema, applyOptionsSchema, filesSchema } from './schema.js';
import type { Template } from './tables.js';
import { deleteTemplate, getTemplate, listTemplates, saveTemplate } from './templates.js';

const tag = 'Blueprints';
const ALL = '/api/v1/templates/{collection}';
const ONE = `${ALL}/{name}`;

const fields = z.strictObject({
  name: slug,
  description: z.string().max(10_000).default(''),
  files: filesSchema,
});

const managed = z.object({
  parameters: z.array(parameterSchema),
  created_at: z.string(),
  updated_at: z.string(),
});

const reply = fields.partial({ files: true }).extend(managed.shape);

function present({ collection_id, ...template }: Omit<Template, 'files'>): z.input<typeof reply> {
  return {
    ...template,
    created_at: iso(template.created_at),
    updated_at: iso(template.updated_at),
  };
}

export function templateRoutes(deps: AgentDeps): Route[] {
  const { db } = deps;
  return [
    route({
      method: 'post',
      path: ALL,
      tag,
      summary: 'Store a blueprint as a template',
      body: ignoring(Object.keys(managed.shape), fields),
      status: 201,
      reply,
      handle: async ({ collection, body }) =>
        present(await saveTemplate(deps, collection.id, body, { replace: false })),
    }),
    route({
      method: 'get',
      path: ALL,
      tag,
      summary: 'List templates by name, without their files',
      query: offsetPage,
      reply: z.array(reply),
      handle: async ({ collection, query }) =>
        (await listTemplates(db, collection.id, query)).map(present),
    }),
    route({
      method: 'get',
      path: ONE,
      tag,
      summary: 'Get a template',
      reply,
      handle: async ({ collection, params }) =>
        present(await getTemplate(db, collection.id, params.name)),
    }),
    route({
      method: 'put',
      path: ONE,
      tag,
      summary: 'Create or replace a template',
      body: ignoring(Object.keys(managed.shape), fields.partial({ name: true })),
      reply,
      async handle({ collection, params, body }) {
        const content = parseInput(fields, { name: params.name, ...body });
        if (content.name.toLowerCase() !== params.name.toLowerCase()) {
          throw invalid('invalid_template', "A template's name cannot be changed.");
        }
        return present(await saveTemplate(deps, collection.id, content, { replace: true }));
      },
    }),
    route({
      method: 'delete',
      path: ONE,
      tag,
      summary: 'Delete a template; what was made from it stays',
      status: 204,
      handle: ({ collection, params }) => deleteTemplate(db, collection.id, params.name),
    }),
    route({
      method: 'post',
      path: `${ONE}/apply`,
      tag,
      summary: 'Apply a template, to its own collection or another',
      writes: false,
      body: applyOptionsSchema.extend({
        into: z.string().optional().describe('Another collection that the token reaches.'),
      }),
      reply: appliedSchema,
      async handle({ body: { into, ...options }, ...request }) {
        const { files } = await getTemplate(db, request.collection.id, request.params.name);
        const collection = await collectionFor(db, request.caller, into ?? request.collection.name);
        return applyFor(deps, { ...request, collection }, files, options);
      },
    }),
  ];
}
