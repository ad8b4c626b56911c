import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import type { ThreadData, ThreadMessage } from './protocol.js';

/** The main thread, as a job sees it. */
export interface Host<Request> {
  /** Blocks this thread until the host has answered. */
  ask(request: Request): unknown;
  tell(request: Request): void;
}

/** Makes the calling thread a member of a `ThreadPool`. If `work` throws, the thread ends. */
export function serveJobs<Job, Result, Request = never>(
  work: (job: Job, host: Host<Request>) => Promise<Result>,
): void {
  const port = parentPort;
  if (port === null) throw new Error('Jobs are served only in a worker thread.');
  const { answers, answered } = workerData as ThreadData;
  const send = (message: ThreadMessage<Result, Request>): void => port.postMessage(message);

  const host: Host<Request> = {
    ask(request) {
      Atomics.store(answered, 0, 0);
      send({ kind: 'request', request, wantsAnswer: true });
      // A wake-up meant for the previous answer may arrive late, so the flag decides.
      while (Atomics.load(answered, 0) === 0) Atomics.wait(answered, 0, 0);
      return receiveMessageOnPort(answers)?.message as unknown;
    },
    tell: (request) => send({ kind: 'request', request, wantsAnswer: false }),
  };

  port.on('message', (job: Job) => {
    void work(job, host).then((result) => send({ kind: 'done', result }));
  });
  send({ kind: 'ready' });
}
