/** npm hands a terminal's Ctrl-C on to a child that got it already, so one press can arrive twice. */
const SAME_PRESS_MS = 1_000;

/** Aborts on the first request to stop. A later request ends the process at once. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  let firstAt: number | undefined;
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(name, () => {
      firstAt ??= Date.now();
      if (Date.now() - firstAt > SAME_PRESS_MS) process.exit(130);
      controller.abort();
    });
  }
  // A closed terminal or pipe must not cut an orderly stop short.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  return controller.signal;
}

export function whenAborted(signal: AbortSignal): Promise<undefined> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve(undefined);
    signal.addEventListener('abort', () => resolve(undefined));
  });
}
