import { serveStatic } from '@hono/node-server/serve-static';
import type { MiddlewareHandler } from 'hono';
import { packagePath } from '../platform/package-path.js';

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

/** Every page is under /c/, so no address of the API is ever answered with HTML. */
const PAGE_PATH = /^\/(c(\/|$)|$)/;
const ASSET_PATH = /^\/assets\/[\w-]+\.\w+$/;

/** Serves the built console. It needs no token: all that it shows comes from the API. */
export function consoleFiles(): MiddlewareHandler {
  const page = serveStatic({ path: packagePath('dist/console/index.html') });
  const asset = serveStatic({ root: packagePath('dist/console') });
  return async (http, next) => {
    const { method, path } = http.req;
    const isPage = PAGE_PATH.test(path);
    if (!['GET', 'HEAD'].includes(method) || !(isPage || ASSET_PATH.test(path))) return next();
    const response = await (isPage ? page : asset)(http, () => Promise.resolve());
    if (!response) return next();
    response.headers.set('Content-Security-Policy', POLICY);
    response.headers.set('Referrer-Policy', 'no-referrer');
    // An asset's name holds a hash of its content.
    response.headers.set('Cache-Control', isPage ? 'no-cache' : 'max-age=31536000, immutable');
    return response;
  };
}
