import { isDeadlock, type Db, type Tx } from './database.js';
import type { Sweeper } from './sweeper.js';

export type Transact = <T>(work: (tx: Tx) => Promise<T>) => Promise<T>;

type Followup = (sweeper: Sweeper) => void;

const MAX_ATTEMPTS = 4;
const followups = new WeakMap<Tx, Followup[]>();

/** `work` runs again after a deadlock, so it must change nothing outside the database. */
export function createTransact(db: Db, sweeper: Sweeper): Transact {
  return async (work) => {
    for (let attempt = 1; ; attempt++) {
      const pending: Followup[] = [];
      try {
        const result = await db.transaction().execute((tx) => {
          followups.set(tx, pending);
          return work(tx);
        });
        for (const followup of pending) followup(sweeper);
        return result;
      } catch (error) {
        if (!isDeadlock(error) || attempt === MAX_ATTEMPTS) throw error;
      }
    }
  };
}

/** A shortcut only: a crash may lose it, so what must happen also needs a row and a sweep. */
export function afterCommit(tx: Tx, followup: Followup): void {
  followups.get(tx)?.push(followup);
}

export function wakeAfterCommit(tx: Tx, sweep: string): void {
  afterCommit(tx, (sweeper) => sweeper.wake(sweep));
}
