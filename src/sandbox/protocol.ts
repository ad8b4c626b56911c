import type { MessagePort } from 'node:worker_threads';

/** What a thread is started with: the channel on which it waits for answers to its requests. */
export interface ThreadData {
  answers: MessagePort;
  answered: Int32Array;
}

export type ThreadMessage<Result, Request> =
  | { kind: 'ready' }
  | { kind: 'request'; request: Request; wantsAnswer: boolean }
  | { kind: 'done'; result: Result };
