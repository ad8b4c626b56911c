import type { ReactNode } from 'react';
import { formatDueTime } from '../../lib/format.js';
import { RelativeTime } from '../../ui/time.js';

export function DueTimes({ times }: { times: string[] }): ReactNode {
  return (
    <ol className="facts" aria-label="Due times">
      {times.map((time) => (
        <li key={time} className="row spread">
          <span className="number">{formatDueTime(time)}</span>
          <span className="muted">
            <RelativeTime time={time} />
          </span>
        </li>
      ))}
    </ol>
  );
}
