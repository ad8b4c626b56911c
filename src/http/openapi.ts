import { z } from 'zod';
import type { JsonObject } from '../platform/json.js';
import { packageVersion } from '../platform/package-path.js';
import type { Route } from './route.js';

const errorSchema = z.looseObject({
  detail: z.string().describe('One sentence that names the cause.'),
  code: z.string().describe('A stable name for the kind of error.'),
  unknown_keys: z.array(z.string()).optional(),
  issues: z.array(z.object({ path: z.string(), message: z.string() })).optional(),
});

export function openApiDocument(routes: Route[]): JsonObject {
  const paths: Record<string, JsonObject> = {};
  for (const route of routes) {
    (paths[route.path.replace('*}', '}')] ??= {})[route.method] = operation(route);
  }
  return {
    openapi: '3.1.0',
    info: {
      title: 'Rondo',
      version: packageVersion,
      description: 'Routines on Temporal, where every fire is accounted for.',
    },
    security: [{ bearer: [] }],
    paths,
    components: {
      securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } },
      schemas: { Error: jsonSchema(errorSchema) },
    },
  };
}

function operation(route: Route): JsonObject {
  const bodies = route.body ? { 'application/json': route.body } : route.ownBody;
  return {
    operationId: [route.method, ...route.path.split(/[^A-Za-z0-9]+/).filter(Boolean)].join('_'),
    tags: [route.tag],
    summary: route.summary,
    description: route.access === 'admin' ? 'Needs the admin token.' : undefined,
    security: route.access === 'public' ? [] : undefined,
    'x-access': route.access ?? 'key',
    'x-writes': route.writes ?? route.method !== 'get',
    parameters: [...pathParameters(route), ...queryParameters(route)],
    requestBody: bodies && { content: content(bodies) },
    responses: {
      [route.status ?? 200]: {
        description: 'Success',
        content: route.reply && content({ 'application/json': route.reply }),
      },
      default: {
        description: 'An error',
        content: { 'application/json': { schema: { $ref: '#/components/schemas/Error' } } },
      },
    },
  };
}

function pathParameters({ path }: Route): JsonObject[] {
  return [...path.matchAll(/\{(\w+)\*?\}/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: { type: 'string' },
  }));
}

function queryParameters({ query }: Route): JsonObject[] {
  const { properties = {}, required = [] } = query ? jsonSchema(query) : {};
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    in: 'query',
    required: required.includes(name),
    schema,
  }));
}

function content(schemas: Record<string, z.ZodType>): JsonObject {
  return Object.fromEntries(
    Object.entries(schemas).map(([type, schema]) => [type, { schema: jsonSchema(schema) }]),
  );
}

/** What a client may send, as JSON Schema. */
export function jsonSchema(schema: z.ZodType): z.core.JSONSchema.BaseSchema {
  const { $schema, ...rest } = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
  return rest;
}
