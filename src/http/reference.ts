import { readFile } from 'node:fs/promises';
import { Hono } from 'hono';
import type { JsonObject } from '../platform/json.js';
import { packagePath } from '../platform/package-path.js';
import { openApiDocument } from './openapi.js';
import type { Route } from './route.js';

const PAGE = `<!doctype html>
<html lang="en">
  <meta charset="utf-8" />
  <meta name="viewport" content="width=device-width, initial-scale=1" />
  <title>Rondo API</title>
  <link rel="icon" href="data:," />
  <link rel="stylesheet" href="/docs/swagger-ui.css" />
  <div id="reference"></div>
  <script src="/docs/swagger-ui-bundle.js"></script>
  <script src="/docs/start.js"></script>
</html>
`;

const START = `SwaggerUIBundle({
  url: '/openapi.json',
  dom_id: '#reference',
  validatorUrl: null,
  deepLinking: true,
  defaultModelsExpandDepth: -1,
});
`;

const POLICY = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'";
const SCRIPT = 'text/javascript; charset=utf-8';
const ASSETS = { 'swagger-ui.css': 'text/css; charset=utf-8', 'swagger-ui-bundle.js': SCRIPT };

/** The OpenAPI document and a page that shows it. Neither needs a token or a network. */
export function referenceRoutes(routes: Route[]): Hono {
  let document: JsonObject | undefined;
  const app = new Hono();
  app.get('/openapi.json', (http) => http.json((document ??= openApiDocument(routes))));
  app.get('/docs', (http) => http.html(PAGE, 200, { 'Content-Security-Policy': POLICY }));
  app.get('/docs/start.js', (http) => http.body(START, 200, { 'Content-Type': SCRIPT }));
  for (const [file, type] of Object.entries(ASSETS)) {
    app.get(`/docs/${file}`, async (http) =>
      http.body(await readFile(packagePath(`dist/docs/${file}`), 'utf8'), 200, {
        'Content-Type': type,
        'Cache-Control': 'max-age=3600',
      }),
    );
  }
  return app;
}
