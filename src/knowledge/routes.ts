import { z } from 'zod';
import type { Collection } from '../collections/tables.js';
import { route, type Route } from '../http/route.js';
import type { Platform } from '../platform/platform.js';
import { ignoring, offsetPage, pageLimit } from '../platform/validation.js';
import { deleteEdge, listEdges, saveEdge } from './edges.js';
import {
  createObject,
  deleteObject,
  getObject,
  listObjects,
  updateObject,
  type Writer,
} from './objects.js';
import {
  edgeSchema,
  matchSchema,
  newEdgeSchema,
  newObjectSchema,
  objectChangesSchema,
  objectSchema,
  presentEdge,
  presentObject,
} from './schema.js';
import { searchObjects } from './search.js';

const tag = 'Knowledge';
const SERVER_FIELDS = ['id', 'created_at', 'updated_at'];
const filterBy = z.string().optional();

export function knowledgeRoutes(platform: Platform): Route[] {
  return [...objectRoutes(platform), ...edgeRoutes(platform), searchRoute(platform)];
}

function writerFor({ config }: Platform, collection: Collection): Writer {
  return { config, collectionId: collection.id };
}

function objectRoutes(platform: Platform): Route[] {
  const { db, transact } = platform;
  return [
    route({
      method: 'post',
      path: '/api/v1/knowledge/{collection}/objects',
      tag,
      summary: 'Create an object',
      body: ignoring(SERVER_FIELDS, newObjectSchema),
      status: 201,
      reply: objectSchema,
      handle: ({ collection, body }) =>
        transact((tx) => createObject(tx, writerFor(platform, collection), body)).then(
          presentObject,
        ),
    }),
    route({
      method: 'get',
      path: '/api/v1/knowledge/{collection}/objects',
      tag,
      summary: 'List objects, newest first',
      query: offsetPage.extend({ type: filterBy, key: filterBy, limit: pageLimit(50, 100) }),
      reply: z.array(objectSchema),
      handle: async ({ collection, query }) =>
        (await listObjects(db, collection.id, query)).map(presentObject),
    }),
    route({
      method: 'get',
      path: '/api/v1/knowledge/{collection}/objects/{id}',
      tag,
      summary: 'Get an object',
      reply: objectSchema,
      handle: ({ collection, params }) =>
        getObject(db, collection.id, params.id).then(presentObject),
    }),
    route({
      method: 'patch',
      path: '/api/v1/knowledge/{collection}/objects/{id}',
      tag,
      summary: 'Change an object; properties are merged, and null removes one',
      body: ignoring(SERVER_FIELDS, objectChangesSchema),
      reply: objectSchema,
      async handle({ collection, params, body }) {
        const writer = writerFor(platform, collection);
        return presentObject(await transact((tx) => updateObject(tx, writer, params.id, body)));
      },
    }),
    route({
      method: 'delete',
      path: '/api/v1/knowledge/{collection}/objects/{id}',
      tag,
      summary: 'Delete an object and its edges',
      status: 204,
      handle: ({ collection, params }) =>
        transact((tx) => deleteObject(tx, writerFor(platform, collection), params.id)),
    }),
  ];
}

function edgeRoutes(platform: Platform): Route[] {
  const { db, transact } = platform;
  return [
    route({
      method: 'post',
      path: '/api/v1/knowledge/{collection}/edges',
      tag,
      summary: 'Link two objects, or set the properties of their link',
      body: ignoring(SERVER_FIELDS, newEdgeSchema),
      status: 201,
      reply: edgeSchema,
      handle: ({ collection, body }) =>
        transact((tx) => saveEdge(tx, writerFor(platform, collection), body)).then(presentEdge),
    }),
    route({
      method: 'get',
      path: '/api/v1/knowledge/{collection}/edges',
      tag,
      summary: 'List edges, newest first',
      query: offsetPage.extend({ type: filterBy, from: filterBy, to: filterBy }),
      reply: z.array(edgeSchema),
      handle: async ({ collection, query }) =>
        (await listEdges(db, collection.id, query)).map(presentEdge),
    }),
    route({
      method: 'delete',
      path: '/api/v1/knowledge/{collection}/edges/{id}',
      tag,
      summary: 'Delete an edge',
      status: 204,
      handle: ({ collection, params }) => deleteEdge(db, collection.id, params.id),
    }),
  ];
}

function searchRoute({ db }: Platform): Route {
  return route({
    method: 'get',
    path: '/api/v1/knowledge/{collection}/search',
    tag,
    summary: 'Search objects by their words, best first',
    query: offsetPage.extend({
      q: z.string().trim().min(1).max(1000),
      match: z.enum(['all', 'any']).default('all'),
      type: filterBy,
      limit: pageLimit(20, 100),
    }),
    reply: z.array(matchSchema),
    handle: ({ collection, query }) =>
      searchObjects(db, collection.id, { ...query, text: query.q }),
  });
}
