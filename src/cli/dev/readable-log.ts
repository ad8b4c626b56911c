interface Entry {
  time: string;
  level: string;
  msg?: string;
  err?: { message: string; stack?: string };
  [field: string]: unknown;
}

/** Turns one JSON log line into text for a terminal. Only an error is worth its stack. */
export function readableLine(json: string): string {
  const { time, level, msg = '', err, ...fields } = JSON.parse(json) as Entry;
  const details = Object.entries(fields)
    .filter(([name]) => name !== 'pid' && name !== 'hostname')
    .map(([name, value]) => ` ${name}=${JSON.stringify(value)}`);
  const cause = level === 'error' ? (err?.stack ?? err?.message) : err?.message;
  const clock = new Date(time).toTimeString().slice(0, 8);
  return `${clock} ${level.padEnd(5)} ${msg}${details.join('')}${cause ? `\n  ${cause}` : ''}`;
}
