import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { RondoError } from '../platform/errors.js';
import { identify, isRunning, runningProcessIn, type ProcessIdentity } from './process-identity.js';

const POLL_MS = 20;
const START_TIMEOUT_MS = 300_000;
const STOP_GRACE_MS = 10_000;

/**
 * Runs a program beside a watcher that interrupts it when descriptor 3 closes, which is when this
 * process ends, however it ends. The watcher signals only its own process group.
 */
const TETHER = '(read -r _ <&3; kill -INT 0) & exec "$@" 3<&-';

export interface ServerProcess {
  pid: number;
  logFile: string;
  /** Settles when the server has ended, for whatever reason. */
  exited: Promise<void>;
  /** Safe to call twice, or after the server has died. */
  stop(): Promise<void>;
}

export interface Launch {
  name: string;
  /** Holds the server's log and the record of its process. */
  dir: string;
  command: string[];
  spawnOptions?: { cwd?: string; uid?: number; gid?: number; env?: NodeJS.ProcessEnv };
  signal?: AbortSignal | undefined;
}

const recordIn = (dir: string): string => join(dir, 'process.json');

export const logFileIn = (dir: string): string => join(dir, 'server.log');

async function terminate(identity: ProcessIdentity): Promise<void> {
  const send = (signal: NodeJS.Signals): void => {
    try {
      if (isRunning(identity)) process.kill(identity.pid, signal);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
    }
  };
  const deadline = Date.now() + STOP_GRACE_MS;
  send('SIGINT');
  send('SIGCONT');
  while (isRunning(identity)) {
    if (Date.now() > deadline) send('SIGKILL');
    await sleep(POLL_MS);
  }
}

/** Stops the server that an earlier, killed start left running on this folder, if there is one. */
export async function stopLeftover(dir: string): Promise<void> {
  const leftover = runningProcessIn(recordIn(dir));
  if (leftover) await terminate(leftover);
}

export function launchFailure(what: string, logFile: string): RondoError {
  const tail = readFileSync(logFile, 'utf8').trim().split('\n').slice(-8).join('\n');
  return new RondoError('unavailable', 'server_failed', `${what}. From ${logFile}:\n${tail}`);
}

/** The server gets a process group of its own, so Ctrl-C reaches Rondo alone, which stops it last. */
async function spawnTethered(
  launch: Launch,
): Promise<ServerProcess & { exitCode(): number | null }> {
  const logFile = logFileIn(launch.dir);
  const log = openSync(logFile, 'w', 0o600);
  const child = spawn('/bin/sh', ['-c', TETHER, launch.name, ...launch.command], {
    ...launch.spawnOptions,
    detached: true,
    stdio: ['ignore', log, log, 'pipe'],
  });
  closeSync(log);
  const exited = new Promise<void>((resolve) => child.once('exit', () => resolve()));
  void exited.then(() => child.stdio[3]?.destroy());
  await once(child, 'spawn');
  const pid = child.pid as number;
  const identity = identify(pid);
  if (identity) writeFileSync(recordIn(launch.dir), JSON.stringify(identity));
  const stop = async (): Promise<void> => {
    if (identity) await terminate(identity);
    await exited;
  };
  return { pid, logFile, exited, stop, exitCode: () => child.exitCode };
}

/** Runs a set-up program to its end, under the same guard against leftovers as a server. */
export async function runToEnd(launch: Launch): Promise<void> {
  const program = await spawnTethered(launch);
  await program.exited;
  if (program.exitCode() !== 0) throw launchFailure(`${launch.name} failed`, program.logFile);
}

export async function launchServer(
  launch: Launch,
  isReady: (server: ServerProcess) => boolean,
): Promise<ServerProcess> {
  const server = await spawnTethered(launch);
  const deadline = Date.now() + START_TIMEOUT_MS;
  try {
    while (!isReady(server)) {
      launch.signal?.throwIfAborted();
      const ended = await Promise.race([server.exited.then(() => true), sleep(POLL_MS, false)]);
      if (ended || Date.now() > deadline) {
        throw launchFailure(`${launch.name} did not start`, server.logFile);
      }
    }
    return server;
  } catch (error) {
    await server.stop();
    throw error;
  }
}
