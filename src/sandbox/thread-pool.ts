import { Thread, type JobOptions, type ThreadOptions } from './thread.js';

const IDLE_MS = 60_000;

export interface PoolOptions extends ThreadOptions {
  maxThreads: number;
}

/**
 * Runs untrusted jobs off the main thread. Threads start at first use, end when idle and never
 * keep the process alive. A job that overruns or is cancelled is ended by ending its thread.
 */
export class ThreadPool<Job, Result, Request = never> {
  private readonly idle: { thread: Thread<Job, Result, Request>; timer: NodeJS.Timeout }[] = [];
  private readonly waiting = new Set<() => void>();
  private busy = 0;

  constructor(private readonly options: PoolOptions) {}

  async run(job: Job, options: JobOptions<Request>): Promise<Result> {
    await this.takeTurn(options.signal);
    let thread: Thread<Job, Result, Request> | undefined;
    try {
      thread = this.takeIdleThread() ?? new Thread(this.options);
      const result = await thread.run(job, options);
      this.keepIdle(thread);
      return result;
    } catch (error) {
      await thread?.stop();
      throw error;
    } finally {
      this.passTurn();
    }
  }

  private async takeTurn(signal: AbortSignal | undefined): Promise<void> {
    signal?.throwIfAborted();
    if (this.busy < this.options.maxThreads) {
      this.busy += 1;
      return;
    }
    await new Promise<void>((resolve, reject) => {
      const start = (): void => {
        signal?.removeEventListener('abort', giveUp);
        resolve();
      };
      const giveUp = (): void => {
        this.waiting.delete(start);
        reject(signal?.reason as Error);
      };
      this.waiting.add(start);
      signal?.addEventListener('abort', giveUp, { once: true });
    });
  }

  private passTurn(): void {
    const [next] = this.waiting;
    if (next === undefined) {
      this.busy -= 1;
      return;
    }
    this.waiting.delete(next);
    next();
  }

  private takeIdleThread(): Thread<Job, Result, Request> | undefined {
    const entry = this.idle.pop();
    if (entry === undefined) return undefined;
    clearTimeout(entry.timer);
    return entry.thread.alive ? entry.thread : this.takeIdleThread();
  }

  private keepIdle(thread: Thread<Job, Result, Request>): void {
    const timer = setTimeout(() => {
      this.idle.splice(this.idle.indexOf(entry), 1);
      void thread.stop();
    }, IDLE_MS).unref();
    const entry = { thread, timer };
    this.idle.push(entry);
  }
}
