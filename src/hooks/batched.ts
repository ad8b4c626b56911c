const MAX_BATCH_SIZE = 64;

interface Waiter<Item, Result> {
  item: Item;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/**
 * Lets calls with the same key share one `work`, which gives a result for each item. A call never
 * waits for company, only for the batch under way. It never joins that batch either, so what it
 * gets was read after it was made.
 */
export function batched<Item, Result>(
  work: (items: [Item, ...Item[]]) => Promise<Result[]>,
): (key: string, item: Item) => Promise<Result> {
  const queues = new Map<string, Waiter<Item, Result>[]>();

  const drain = async (key: string, queue: Waiter<Item, Result>[]): Promise<void> => {
    queues.set(key, queue);
    while (queue.length > 0) {
      const batch = queue.splice(0, MAX_BATCH_SIZE);
      try {
        const results = await work(batch.map((waiter) => waiter.item) as [Item, ...Item[]]);
        results.forEach((result, index) => batch[index]?.resolve(result));
      } catch (error) {
        for (const waiter of batch) waiter.reject(error);
      }
    }
    queues.delete(key);
  };

  return (key, item) =>
    new Promise((resolve, reject) => {
      const queue = queues.get(key);
      if (queue) queue.push({ item, resolve, reject });
      else void drain(key, [{ item, resolve, reject }]);
    });
}
