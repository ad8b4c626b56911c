import type { Things } from './every-feature.js';
import type { Api } from './rondo-client.js';

export interface Operation {
  /** Such as `GET /api/v1/tasks/{collection}`. */
  name: string;
  method: string;
  path: string;
  access: 'key' | 'admin' | 'public';
  writes: boolean;
  query: { name: string; required: boolean; schema: any }[];
  /** Schemas by media type. */
  bodies: Record<string, { schema: any }>;
}

export async function operationsOf(api: Api): Promise<Operation[]> {
  const { paths } = await api.get('/openapi.json');
  return Object.entries<any>(paths).flatMap(([path, methods]) =>
    Object.entries<any>(methods).map(([method, operation]) => ({
      name: `${method.toUpperCase()} ${path}`,
      method: method.toUpperCase(),
      path,
      access: operation['x-access'],
      writes: operation['x-writes'],
      query: operation.parameters.filter((one: any) => one.in === 'query'),
      bodies: operation.requestBody?.content ?? {},
    })),
  );
}

/** What a path's parameter stands for, by how the path reads up to it. The first match counts. */
const meanings = (things: Things): [RegExp, string][] => [
  [/\{collection(_name)?\}$/, things.collection],
  [/\{task\}$/, 'hello'],
  [/\{routine\}$/, 'yearly'],
  [/\{hook\}$/, 'deploys'],
  [/\{bucket\}$/, 'hello'],
  [/\{key\}$/, 'seen'],
  [/\{path\}$/, things.file],
  [/\{workflow_id\}$/, things.workflow],
  [/\{message\}$/, things.message],
  [/\{schedule\}$/, things.schedule],
  [/\{trigger\}$/, things.trigger],
  [/^\/v1\/agent\//, things.agentId],
  [/^\/hooks\/|\/webhooks\//, things.hookId],
  [/\/(trajectory|runs)\//, things.run],
  [/\/keys\//, things.spareKey],
  [/\/recommendations\//, things.recommendation],
  [/\/events\//, things.event],
  [/\/objects\//, things.object],
  [/\/edges\//, things.edge],
  [/\/questions\//, things.question],
  [/\/step-templates\//, 'http'],
  [/^\/api\/skills\//, 'global'],
  [/\/skills\//, 'skill-0'],
  [/\/agents\//, 'investigator'],
  [/\/schemas\//, 'finding'],
  [/\/templates\//, 'starter'],
];

/** The values of a path's parameters that name things which exist. */
export function parametersFor({ path }: Operation, things: Things): string[] {
  if (path.endsWith('/transcript')) return [things.collection, 'investigator', things.agentRun];
  return [...path.matchAll(/\{\w+\}/g)].map((found) => {
    const sofar = path.slice(0, found.index + found[0].length);
    const meaning = meanings(things).find(([pattern]) => pattern.test(sofar));
    if (!meaning) throw new Error(`Say in every-feature-routes.ts what ${sofar} stands for.`);
    return String(meaning[1]);
  });
}

export function fillPath({ path }: Operation, values: string[]): string {
  const rest = [...values];
  return path.replace(/\{\w+\}/g, () => rest.shift()!);
}

/** The query that a route needs, or without which its reply would depend on the time. */
export function queryFor({ path }: Operation, things: Things): Record<string, string> {
  if (path.endsWith('/search')) return { q: 'found' };
  if (path.endsWith('/upcoming')) return { from: '2100-01-01T00:00:00Z' };
  if (path.includes('/fires/')) return { routine_ids: String(things.routineId) };
  return {};
}

/** A URL for each GET route that reads one collection's things. */
export async function readingUrls(api: Api, things: Things): Promise<string[]> {
  return (await operationsOf(api))
    .filter(({ method, access, path }) => method === 'GET' && access === 'key' && /\{/.test(path))
    .map((operation) => {
      const query = new URLSearchParams(queryFor(operation, things));
      return `${fillPath(operation, parametersFor(operation, things))}?${query}`.replace(/\?$/, '');
    });
}

export async function readAll(api: Api, urls: string[]): Promise<Record<string, unknown>> {
  return Object.fromEntries(await Promise.all(urls.map(async (url) => [url, await api.get(url)])));
}
