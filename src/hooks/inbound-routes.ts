import { z } from 'zod';
import { receiptSchema } from '../events/publish.js';
import { readBytes } from '../http/body.js';
import { route, type Route } from '../http/route.js';
import type { Platform } from '../platform/platform.js';
import { createReceiver } from './receive.js';
import { hookSettings } from './settings.js';

const PATHS = ['/hooks/{id*}', '/v1/webhooks/triggers/{id}', '/api/webhooks/agents/{id}'] as const;

export function inboundRoutes(platform: Platform): Route[] {
  const limit = {
    maxBytes: hookSettings(platform.config).maxBodyBytes,
    setting: 'RONDO_MAX_HOOK_BYTES',
  };
  const receive = createReceiver(platform);
  return PATHS.map((path) =>
    route({
      method: 'post',
      path,
      access: 'public',
      tag: 'Hooks',
      summary: "Deliver to a hook, by its id or path, with its provider's proof",
      ownBody: {
        'application/json': z.unknown(),
        'application/x-www-form-urlencoded': z.record(z.string(), z.string()),
      },
      status: 202,
      reply: receiptSchema,
      async handle({ params, http }) {
        const answer = await receive({
          address: params.id,
          header: (name) => http.req.header(name),
          readBody: () => readBytes(http, limit),
        });
        if ('receipt' in answer) return answer.receipt;
        return 'handshake' in answer ? http.json(answer.handshake) : http.body(null, 200);
      },
    }),
  );
}
