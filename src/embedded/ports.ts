import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';
import { conflict } from '../platform/errors.js';

export const LOOPBACK = '127.0.0.1';

const handedOut = new Set<number>();

function isTaken(port: number, host: string): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const probe = createServer();
    probe.once('error', (error: NodeJS.ErrnoException) =>
      error.code === 'EADDRINUSE' ? resolve(true) : reject(error),
    );
    probe.listen(port, host, () => probe.close(() => resolve(false)));
  });
}

/**
 * A free loopback port from below the range that systems give to outgoing connections, so that
 * none of those takes it before the server binds it, or while the server restarts.
 */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(10_000, 32_768);
    if (handedOut.has(port)) continue;
    handedOut.add(port);
    if (!(await isTaken(port, LOOPBACK))) return port;
  }
}

/** `setting` is the variable with which the user can choose another port. */
export async function requireFreePort(
  port: number,
  setting: string,
  host = LOOPBACK,
): Promise<void> {
  if (!(await isTaken(port, host))) return;
  throw conflict(
    'port_taken',
    `Port ${port} is in use. Stop the program that holds it, or set ${setting} to another port.`,
  );
}
