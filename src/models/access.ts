import { RondoError } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import { defineSettings, integer, MIB } from '../platform/settings.js';
import type { Environment, ModelAccess } from './model-name.js';

export const modelSettings = defineSettings({
  maxReplyBytes: integer('RONDO_MAX_MODEL_REPLY_BYTES', 32 * MIB),
});

/** The SDK reads a reply whole, and a collection chooses the server, so replies are capped. */
export function modelAccess(
  { outbound, config, telemetry }: Pick<Platform, 'outbound' | 'config' | 'telemetry'>,
  env: Environment,
): ModelAccess {
  const { maxReplyBytes } = modelSettings(config);
  return {
    env,
    onUse: (use) => telemetry.emit('modelUse', use),
    async fetch(input, init) {
      const response = await outbound.fetch(input, init);
      return new Response(response.body?.pipeThrough(capAt(maxReplyBytes)), response);
    },
  };
}

function capAt(maxBytes: number): TransformStream<Uint8Array, Uint8Array> {
  let bytes = 0;
  return new TransformStream({
    transform(chunk, stream) {
      if ((bytes += chunk.length) <= maxBytes) return stream.enqueue(chunk);
      const message = `The reply is larger than ${maxBytes} bytes (RONDO_MAX_MODEL_REPLY_BYTES).`;
      stream.error(new RondoError('too_large', 'response_too_large', message));
    },
  });
}
