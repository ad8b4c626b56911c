import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

/** Linux counts processor time in hundredths of a second. */
const TICK_MS = 10;

function statOf(pid: string) {
  try {
    const text = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = text.slice(text.lastIndexOf(')') + 2).split(' ');
    const ticks = fields.slice(11, 15).reduce((sum, field) => sum + Number(field), 0);
    return [{ pid: Number(pid), parent: Number(fields[1]), ms: ticks * TICK_MS }];
  } catch {
    return [];
  }
}

/** The time that each process has used, with its children. NaN where there is no /proc. */
function usedMs(pids: number[]) {
  if (!existsSync('/proc/self/stat')) return pids.map(() => NaN);
  const all = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap(statOf);
  return pids.map((pid) =>
    all.reduce((sum, one) => (one.pid === pid || one.parent === pid ? sum + one.ms : sum), 0),
  );
}

/** Starts a stopwatch of processor time: the result gives each process's milliseconds since. */
export function cpuWatch(pids: number[]) {
  const before = usedMs(pids);
  return () => usedMs(pids).map((ms, index) => ms - before[index]!);
}

/** Waits until the processes have done the work that they put off, so that it counts for nobody else. */
export async function quiet(pids: number[]) {
  const WINDOW_MS = 300;
  for (let tries = 0; tries < 100; tries++) {
    const used = cpuWatch(pids);
    await sleep(WINDOW_MS);
    if (!used().some((ms) => ms > WINDOW_MS / 5)) return;
  }
}
