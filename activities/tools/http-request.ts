import { z } from 'zod';
import { agentSettings } from '../../src/agents/settings.js';
import { defineTool } from '../../src/agents/tool.js';
import { readBodyStart } from '../../src/platform/outbound.js';
import { asText } from '../../src/platform/text.js';

export const httpRequest = defineTool({
  name: 'http_request',
  description: "Sends an HTTP request to a public address, and gives the reply's status and body.",
  parameters: z.object({
    url: z.string(),
    method: z.enum(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE']).default('GET'),
    headers: z.record(z.string(), z.string()).default({}),
    body: z.preprocess((body) => (body == null ? undefined : asText(body)), z.string().optional()),
  }),
  writes: true,
  async run({ url, method, body, ...args }, { deps, key, signal }) {
    const headers = new Headers(args.headers);
    headers.set('Idempotency-Key', key);
    if (!headers.has('User-Agent')) headers.set('User-Agent', 'Rondo');
    if (!headers.has('Content-Type') && /^\s*[[{]/.test(body ?? '')) {
      headers.set('Content-Type', 'application/json');
    }
    const response = await deps.outbound.fetch(url, { method, headers, body, signal });
    const { maxToolResultChars } = agentSettings(deps.config);
    const { bytes, truncated } = await readBodyStart(response, maxToolResultChars);
    const content_type = response.headers.get('content-type');
    return { status: response.status, content_type, truncated, body: bytes.toString() };
  },
});
