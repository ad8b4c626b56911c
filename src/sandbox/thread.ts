import { once } from 'node:events';
import { MessageChannel, Worker } from 'node:worker_threads';
import type { ThreadData, ThreadMessage } from './protocol.js';

export interface ThreadOptions {
  /** A compiled module that calls `serveJobs`. */
  entryPath: string;
  heapMib: number;
}

export interface JobOptions<Request> {
  /** Counted from when the job starts, so waiting for a thread uses none of it. */
  timeoutMs: number;
  signal?: AbortSignal | undefined;
  /** Serves the job's requests. An error thrown here ends the job with that error. */
  onRequest?: (request: Request) => unknown;
}

/** A job was stopped from outside because it took too long or too much. */
export class LimitExceeded extends Error {
  constructor(readonly limit: 'time' | 'memory') {
    super(`The job exceeded its ${limit} limit.`);
  }
}

/** One worker thread that runs one job at a time. After a rejected job it must be stopped. */
export class Thread<Job, Result, Request> {
  private readonly worker: Worker;
  private readonly answers = new MessageChannel();
  private readonly answered = new Int32Array(new SharedArrayBuffer(4));
  private readonly ready: Promise<unknown>;
  alive = true;

  constructor({ entryPath, heapMib }: ThreadOptions) {
    const workerData: ThreadData = { answers: this.answers.port2, answered: this.answered };
    this.worker = new Worker(entryPath, {
      workerData,
      transferList: [workerData.answers],
      env: {},
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: heapMib },
    });
    const markDead = (): void => void (this.alive = false);
    this.worker.on('error', markDead).on('exit', markDead);
    this.ready = once(this.worker, 'message');
  }

  async run(job: Job, options: JobOptions<Request>): Promise<Result> {
    const finished = new AbortController();
    this.worker.ref();
    try {
      await this.ready;
      options.signal?.throwIfAborted();
      this.worker.postMessage(job);
      return await this.outcome(options, finished.signal);
    } finally {
      finished.abort();
      this.worker.unref();
    }
  }

  async stop(): Promise<void> {
    this.alive = false;
    this.answers.port1.close();
    await this.worker.terminate();
  }

  private outcome(options: JobOptions<Request>, finished: AbortSignal): Promise<Result> {
    const { timeoutMs, signal, onRequest } = options;
    return new Promise((resolve, reject) => {
      const onMessage = (message: ThreadMessage<Result, Request>): void => {
        if (message.kind === 'done') resolve(message.result);
        if (message.kind === 'request') this.serve(message, onRequest).catch(reject);
      };
      const onError = (error: NodeJS.ErrnoException): void =>
        reject(error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? new LimitExceeded('memory') : error);
      const timer = setTimeout(() => reject(new LimitExceeded('time')), timeoutMs);

      this.worker.on('message', onMessage).on('error', onError);
      signal?.addEventListener('abort', () => reject(signal.reason as Error), { signal: finished });
      finished.addEventListener('abort', () => {
        clearTimeout(timer);
        this.worker.off('message', onMessage).off('error', onError);
      });
    });
  }

  private async serve(
    message: { request: Request; wantsAnswer: boolean },
    onRequest: JobOptions<Request>['onRequest'],
  ): Promise<void> {
    const answer = await onRequest?.(message.request);
    if (!message.wantsAnswer) return;
    this.answers.port1.postMessage(answer);
    Atomics.store(this.answered, 0, 1);
    Atomics.notify(this.answered, 0);
  }
}
