import { z } from 'zod';
import { jsonSchema } from '../http/openapi.js';
import { route, type Route } from '../http/route.js';
import { notFound } from '../platform/errors.js';
import { jsonObject } from '../platform/validation.js';
import type { StepCatalog, StepType } from './step-type.js';

const templateSchema = z.object({
  name: z.string(),
  activity_name: z.string(),
  description: z.string(),
  category: z.string(),
  parameters: jsonObject.describe('A JSON Schema.'),
  outputs: z.record(z.string(), z.string()),
});

export function stepTemplateRoutes(steps: StepCatalog): Route[] {
  return [
    route({
      method: 'get',
      path: '/api/v1/step-templates',
      access: 'public',
      tag: 'Tasks',
      summary: 'List the step types',
      reply: z.object({
        templates: z.array(templateSchema),
        categories: z.array(z.string()),
        total_count: z.int(),
      }),
      handle() {
        const templates = [...steps.values()].map(present);
        const categories = [...new Set(templates.map((one) => one.category))];
        return { templates, categories, total_count: templates.length };
      },
    }),
    route({
      method: 'get',
      path: '/api/v1/step-templates/{name}',
      access: 'public',
      tag: 'Tasks',
      summary: "A step type's parameters and outputs",
      reply: templateSchema,
      handle({ params }) {
        const type = steps.get(params.name);
        if (!type) throw notFound('step type', params.name);
        return present(type);
      },
    }),
  ];
}

function present(type: StepType): z.input<typeof templateSchema> {
  const { name, description, category, outputs } = type;
  const parameters = jsonSchema(type.params);
  return { name, activity_name: name, description, category, parameters, outputs };
}
