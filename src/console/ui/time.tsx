import type { ReactNode } from 'react';
import { formatDuration, formatRelative, formatTime } from '../lib/format.js';
import { useNow } from '../lib/hooks.js';

export function Nothing(): ReactNode {
  return <span className="faint">–</span>;
}

export function Time({ time }: { time: string | null }): ReactNode {
  if (!time) return <Nothing />;
  return (
    <time dateTime={time} title={formatTime(time, 'full')}>
      {formatTime(time)}
    </time>
  );
}

/** A time that is `ahead` reads "now" once it has come, until the page learns the next one. */
export function RelativeTime({ time, ahead }: { time: string | null; ahead?: boolean }): ReactNode {
  const nowMs = useNow();
  if (!time) return <Nothing />;
  return (
    <time dateTime={time} title={formatTime(time, 'full')}>
      {formatRelative(time, ahead ? Math.min(nowMs, Date.parse(time)) : nowMs)}
    </time>
  );
}

/** Counts on while there is no end. */
export function Elapsed({ start, end }: { start: string | null; end: string | null }): ReactNode {
  const nowMs = useNow();
  if (!start) return <Nothing />;
  const secs = ((end ? Date.parse(end) : nowMs) - Date.parse(start)) / 1000;
  return <span className="number">{formatDuration(secs)}</span>;
}
