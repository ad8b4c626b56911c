import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import { runPath, type Run } from '../../api/runs.js';
import { useList } from '../../api/use-query.js';
import { formatDuration } from '../../lib/format.js';
import { ActionButton } from '../../ui/button.js';
import { Empty, Loaded, Notice } from '../../ui/states.js';
import { Status } from '../../ui/status.js';
import { Lines, Table, type Column } from '../../ui/table.js';
import { RelativeTime, Time } from '../../ui/time.js';
import { toast } from '../../ui/toast.js';

interface Attempt {
  delivery_id: string;
  attempt: number;
  sent_at: string;
  duration_ms: number;
  status_code: number | null;
  error: string | null;
  response_body: string | null;
  next_attempt_at: string | null;
}

const COLUMNS: Column<Attempt>[] = [
  {
    title: 'Sent',
    width: 160,
    cell: (one) => <Lines main={<Time time={one.sent_at} />} sub={`Attempt ${one.attempt}`} />,
  },
  {
    title: 'Outcome',
    width: 120,
    cell: (one) => <Status status={one.error ? 'failed' : 'delivered'} />,
  },
  {
    title: 'Reply',
    from: 'tablet',
    cell: (one) => <Lines main={one.error ?? `HTTP ${one.status_code}`} sub={one.response_body} />,
  },
  {
    title: 'Duration',
    from: 'tablet',
    width: 96,
    align: 'end',
    cell: (one) => formatDuration(one.duration_ms / 1000),
  },
];

export function Callbacks({ run }: { run: Run }): ReactNode {
  const query = useList<Attempt>(`${runPath(run)}/deliveries`, 2000);
  const next = query.data?.findLast((attempt) => attempt.next_attempt_at)?.next_attempt_at;
  const redeliver = (): Promise<void> =>
    api.post(`${runPath(run)}/redeliver`).then(() => toast('Sending the callback again.'));
  return (
    <>
      <div className="row spread">
        <code className="prose">POST {run.webhook_url}</code>
        {run.ended_at && (
          <ActionButton icon="replay" action={redeliver}>
            Send again
          </ActionButton>
        )}
      </div>
      {next && (
        <Notice tone="busy">
          Next attempt: <RelativeTime time={next} ahead />
        </Notice>
      )}
      <Loaded query={query}>
        {(attempts) => (
          <Table
            rows={attempts.toReversed()}
            columns={COLUMNS}
            keyOf={(one) => `${one.delivery_id}/${one.attempt}`}
            empty={
              <Empty icon="external" title="No attempts yet">
                The callback is sent when the run ends.
              </Empty>
            }
          />
        )}
      </Loaded>
    </>
  );
}
