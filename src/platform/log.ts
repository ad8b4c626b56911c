import { pino, type Logger } from 'pino';
import type { Config } from './config.js';
import { messageOf } from './errors.js';

export type Log = Logger;

/** JSON lines on standard output. Pass an error as `err`. */
export function createLog({ logLevel }: Pick<Config, 'logLevel'>): Log {
  return pino({
    level: logLevel,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
    serializers: {
      // An error's other fields may hold a row or a request, and with it a secret.
      err: (error: unknown) => ({
        message: messageOf(error),
        stack: error instanceof Error ? error.stack : undefined,
      }),
    },
  });
}
