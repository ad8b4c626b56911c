import { randomUUID } from 'node:crypto';
import { Hono, type Context, type MiddlewareHandler } from 'hono';
import { getPath } from 'hono/utils/url';
import { assertAdmin, assertMayWrite, authenticate, type Caller } from '../collections/caller.js';
import { collectionFor } from '../collections/collections.js';
import { RondoError } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import { parseInput } from '../platform/validation.js';
import { readJson } from './body.js';
import { errorReply } from './error-reply.js';
import { loadShedding } from './load-shedding.js';
import { referenceRoutes } from './reference.js';
import type { Route } from './route.js';

export function createApp(
  platform: Platform,
  { routes, middleware }: { routes: Route[]; middleware: MiddlewareHandler[] },
): Hono {
  const app = new Hono({ getPath: (request) => withoutSpareSlashes(getPath(request)) });
  app.use(async (http, next) => {
    http.set('requestId', randomUUID());
    http.set('routes', routes);
    await next();
    http.res.headers.set('X-Request-Id', http.var.requestId);
    http.res.headers.set('X-Content-Type-Options', 'nosniff');
  });
  for (const one of middleware) app.use(one);
  app.use(loadShedding(platform.config));
  app.route('/', referenceRoutes(routes));
  for (const route of routes) {
    const pattern = route.path.replace(/\{(\w+)\*\}/, ':$1{.+}').replace(/\{(\w+)\}/g, ':$1');
    app.on(route.method, pattern, (http) => serve(platform, route, http));
  }
  app.notFound((http) => {
    const message = `There is no route ${http.req.method} ${http.req.path}; /docs lists them.`;
    return errorReply(new RondoError('not_found', 'route_not_found', message), http, platform.log);
  });
  app.onError((error, http) => errorReply(error, http, platform.log));
  return app;
}

function withoutSpareSlashes(path: string): string {
  return `/${path.split('/').filter(Boolean).join('/')}`;
}

async function serve(platform: Platform, route: Route, http: Context): Promise<Response> {
  http.set('route', route);
  const params: Record<string, string> = http.req.param();
  const caller = await callerOf(platform, route, http);
  // Another collection's things are 404 before anything else could tell that they exist.
  const collection =
    caller && params.collection !== undefined
      ? await collectionFor(platform.db, caller, params.collection)
      : undefined;
  if (caller && (route.writes ?? route.method !== 'get')) assertMayWrite(caller);
  const query = route.query && parseInput(route.query, http.req.query());
  const body = route.body && parseInput(route.body, await readJson(http, platform.config));

  const reply = await route.handle({ params, query, body, caller, collection, http });
  if (reply instanceof Response) return reply;
  http.set('reply', reply);
  return route.status === 204 ? http.body(null, 204) : http.json(reply, route.status ?? 200);
}

async function callerOf(
  platform: Platform,
  route: Route,
  http: Context,
): Promise<Caller | undefined> {
  if (route.access === 'public') return undefined;
  const caller = await authenticate(platform, http.req.header('authorization'));
  http.set('caller', caller);
  if (route.access === 'admin') assertAdmin(caller);
  return caller;
}
