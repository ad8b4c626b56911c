import type { MiddlewareHandler } from 'hono';
import type { Config } from '../platform/config.js';
import { RondoError } from '../platform/errors.js';
import { inputLimits } from '../platform/limits.js';

/** Answers 503 past a number of open requests or of body bytes held, so memory has a ceiling. */
export function loadShedding(config: Config): MiddlewareHandler {
  const { maxOpenRequests, maxBufferedBytes } = inputLimits(config);
  let openRequests = 0;
  let bufferedBytes = 0;
  return async (http, next) => {
    if (openRequests >= maxOpenRequests) throw overloaded('RONDO_MAX_OPEN_REQUESTS');
    let ownBytes = 0;
    http.set('reserveBytes', (bytes) => {
      const alone = bufferedBytes === ownBytes;
      if (!alone && bufferedBytes + bytes > maxBufferedBytes) {
        throw overloaded('RONDO_MAX_BUFFERED_BYTES');
      }
      ownBytes += bytes;
      bufferedBytes += bytes;
    });
    openRequests++;
    try {
      await next();
    } finally {
      openRequests--;
      bufferedBytes -= ownBytes;
    }
  };
}

function overloaded(setting: string): RondoError {
  return new RondoError('unavailable', 'overloaded', `This server is at its limit (${setting}).`);
}
