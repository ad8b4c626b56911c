import { levels, pino } from 'pino';
import { messageOf } from '../../platform/errors.js';
import type { Log } from '../../platform/log.js';

interface Entry {
  time: number;
  level: number;
  msg?: string;
  err?: { message: string; stack?: string };
  [field: string]: unknown;
}

/** Only an error is worth its stack. */
function readable({ time, level, msg = '', err, ...fields }: Entry): string {
  const label = levels.labels[level] ?? '';
  const details = Object.entries(fields).map(
    ([name, value]) => ` ${name}=${JSON.stringify(value)}`,
  );
  const cause = label === 'error' ? (err?.stack ?? err?.message) : err?.message;
  const clock = new Date(time).toTimeString().slice(0, 8);
  return `${clock} ${label.padEnd(5)} ${msg}${details.join('')}${cause ? `\n  ${cause}` : ''}`;
}

/** A log for a person at a terminal, in place of JSON lines. */
export function readableLog(level: string, print: (text: string) => void): Log {
  const err = (error: unknown): Entry['err'] => ({
    message: messageOf(error),
    stack: (error as Error | undefined)?.stack,
  });
  return pino(
    { level, base: null, serializers: { err } },
    { write: (line) => print(readable(JSON.parse(line) as Entry)) },
  );
}
