import type { ReactNode } from 'react';
import { refreshMsOf, type Run } from '../../api/runs.js';
import { useQuery } from '../../api/use-query.js';
import { formatTime } from '../../lib/format.js';
import { path } from '../../lib/url.js';
import { Empty, Loaded } from '../../ui/states.js';

interface LogLine {
  timestamp: string;
  level: string;
  step: string | null;
  message: string;
}

const LEVEL_CLASSES: Partial<Record<string, string>> = {
  error: 'toned tone-bad',
  warn: 'toned tone-warn',
  debug: 'muted',
};

export function Logs({ run }: { run: Run }): ReactNode {
  const query = useQuery<{ events: LogLine[] }>(path`workflows-logs/${run.workflow_id}`, {
    everyMs: refreshMsOf(run),
  });
  return (
    <Loaded query={query}>
      {({ events }) =>
        events.length === 0 ? (
          <Empty icon="file" title="Nothing has been logged yet" />
        ) : (
          <ol className="card logs mono" aria-label="Logs">
            {events.map(({ timestamp, level, step, message }, index) => (
              <li key={index} className={LEVEL_CLASSES[level]}>
                <time className="faint" dateTime={timestamp}>
                  {formatTime(timestamp, 'log')}
                </time>
                <span className="muted">{step}</span>
                <span className="prose">{message}</span>
              </li>
            ))}
          </ol>
        )
      }
    </Loaded>
  );
}
