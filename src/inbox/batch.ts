import type { Message } from './tables.js';

/** A queued message, without its text. */
export interface Queued extends Pick<Message, 'id' | 'author' | 'queue_mode' | 'was_interrupted'> {
  bytes: number;
  /** Equal for two messages when a turn for either could do the same things. */
  rights: string;
}

export interface Batch<T> {
  /** What the turn answers, oldest first. */
  current: T[];
  /** What the same sender had asked before interrupting. It is shown, but not asked again. */
  superseded: T[];
}

/**
 * What the next turn takes from a thread's queue, given oldest first. A turn has one set of rights,
 * so it never mixes senders whose rights differ. It takes at least one message, whatever its size.
 */
export function nextBatch<T extends Queued>(queue: T[], maxBytes: number): Batch<T> {
  const urgent = queue.findLast((message) => message.queue_mode === 'interrupt');
  if (!urgent) {
    const otherRights = queue.findIndex((message) => message.rights !== queue[0]?.rights);
    const alike = otherRights === -1 ? queue : queue.slice(0, otherRights);
    return { current: whileFitting(alike, maxBytes), superseded: [] };
  }
  const isSuperseded = (message: T): boolean =>
    message !== urgent && message.was_interrupted && message.author === urgent.author;
  const others = queue.filter(
    (message) =>
      message !== urgent &&
      message.rights === urgent.rights &&
      (message.queue_mode === 'interrupt' || isSuperseded(message)),
  );
  const taken = new Set(whileFitting([urgent, ...others], maxBytes));
  const inOrder = queue.filter((message) => taken.has(message));
  return {
    current: inOrder.filter((message) => !isSuperseded(message)),
    superseded: inOrder.filter(isSuperseded),
  };
}

function whileFitting<T extends Queued>(messages: T[], maxBytes: number): T[] {
  let bytes = 0;
  return messages.filter((message, at) => (bytes += message.bytes) <= maxBytes || at === 0);
}
