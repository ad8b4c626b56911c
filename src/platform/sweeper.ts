import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from './errors.js';
import type { Log } from './log.js';

/** A background pass. Every process runs it, so it claims its rows or is safe to run twice. */
export interface Sweep {
  name: string;
  everyMs: number;
  /** The least rest after a pass, so that one pass serves many wake-ups under load. */
  gatherMs?: number;
  /** Resolves to true when there is more to do at once. */
  run(): Promise<boolean | void>;
}

export interface Sweeper {
  start(sweeps: Sweep[]): void;
  /** Runs a pass now, or again after the one under way. */
  wake(name: string): void;
  stop(): Promise<void>;
}

interface Loop {
  wake(): void;
  stop(): Promise<void>;
}

const PAUSE_AFTER_FAILURE_MS = 1000;

export function createSweeper(log: Log): Sweeper {
  const loops = new Map<string, Loop>();
  return {
    start(sweeps) {
      for (const sweep of sweeps) loops.set(sweep.name, startLoop(sweep, log));
    },
    wake: (name) => loops.get(name)?.wake(),
    async stop() {
      await Promise.all([...loops.values()].map((loop) => loop.stop()));
    },
  };
}

function startLoop(sweep: Sweep, log: Log): Loop {
  let stopped = false;
  let woken = false;
  let lastFailure: string | undefined;
  let interrupt = (): void => undefined;

  const rest = (ms: number): Promise<void> =>
    new Promise((resolve) => {
      const timer = setTimeout(resolve, stopped ? 0 : ms);
      interrupt = () => {
        clearTimeout(timer);
        resolve();
      };
    });

  const pass = async (): Promise<void> => {
    woken = false;
    try {
      const more = await sweep.run();
      lastFailure = undefined;
      if (!more && sweep.gatherMs) await sleep(sweep.gatherMs);
      if (!more && !woken) await rest(sweep.everyMs);
    } catch (error) {
      // An outage is logged once, and no wake-up shortens the pause after it.
      const failure = messageOf(error);
      if (failure !== lastFailure) log.warn({ sweep: sweep.name }, `A pass failed: ${failure}`);
      lastFailure = failure;
      await rest(Math.min(Math.max(sweep.everyMs, PAUSE_AFTER_FAILURE_MS), 5000));
    }
  };

  const done = (async () => {
    while (!stopped) await pass();
  })();

  return {
    wake() {
      woken = true;
      if (lastFailure === undefined) interrupt();
    },
    stop() {
      stopped = true;
      interrupt();
      return done;
    },
  };
}
