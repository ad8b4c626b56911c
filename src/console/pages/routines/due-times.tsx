import type { ReactNode } from 'react';
import { formatDueTime } from '../../lib/format.js';
import { RelativeTime } from '../../ui/time.js';

export function DueTimes({ times, ahead }: { times: string[]; ahead?: boolean }): ReactNode {
  return (
    <ol className="facts" aria-label="Due times">
      {times.map((time) => (
        <li key={time} className="row spread">
          <span className="number">{formatDueTime(time, times)}</span>
          <span className="muted">
            <RelativeTime time={time} ahead={ahead} />
          </span>
        </li>
      ))}
    </ol>
  );
}
