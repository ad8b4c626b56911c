import type { ReactNode } from 'react';
import type { Fired, RondoEvent } from '../../api/hooks.js';
import { useSession } from '../../api/session.js';
import { useQuery } from '../../api/use-query.js';
import { setSearch, useSearch } from '../../lib/router.js';
import { path } from '../../lib/url.js';
import { Json } from '../../ui/code.js';
import { Dialog } from '../../ui/dialog.js';
import { Link } from '../../ui/link.js';
import { Card, Facts } from '../../ui/page.js';
import { Loaded, Notice } from '../../ui/states.js';
import { Status, StatusIcon } from '../../ui/status.js';
import { Lines } from '../../ui/table.js';
import { Nothing, Time } from '../../ui/time.js';
import { RunLink } from '../runs/run-link.js';

export function FiredNames({ fired }: { fired: Fired[] }): ReactNode {
  if (fired.length === 0) return <Nothing />;
  const outcome = fired.find((one) => one.outcome !== 'started')?.outcome ?? 'started';
  return (
    <Lines
      mark={<StatusIcon status={outcome} />}
      main={fired.map((one) => one.routine_name).join(', ')}
    />
  );
}

/** Shows the event that the address names, if it names one. */
export function EventDrawer(): ReactNode {
  const { collection } = useSession();
  const { event: id } = useSearch();
  const query = useQuery<RondoEvent>(id ? path`events/${collection}/${id}` : null, {
    everyMs: (event) => (event.dispatched_at ? 300_000 : 1000),
  });
  if (!id) return null;
  return (
    <Dialog
      kind="drawer"
      title={query.data?.type ?? 'Event'}
      onClose={() => setSearch({ event: null })}
    >
      <Loaded query={query}>{(event) => <EventDetails event={event} />}</Loaded>
    </Dialog>
  );
}

function EventDetails({ event }: { event: RondoEvent }): ReactNode {
  const { href } = useSession();
  const { hook, fired } = event;
  return (
    <>
      <Facts
        across
        facts={[
          ['Recorded', <Time time={event.created_at} />],
          [
            'Hook',
            hook && (
              <Link className="link" href={href('hooks', hook)}>
                {hook}
              </Link>
            ),
          ],
          ['Id', <code>{event.id}</code>],
        ]}
      />
      {event.dispatch_error && <Notice tone="bad">{event.dispatch_error}</Notice>}
      <Card title="What it fired">
        {fired.length === 0 && (
          <p className="muted">
            {event.dispatched_at ? 'No routine matched.' : 'Not dispatched yet.'}
          </p>
        )}
        {fired.map(({ task_name, routine_name, outcome, detail, trajectory_id }) => (
          <div key={`${task_name}/${routine_name}`} className="row">
            <Status status={outcome} />
            <Link className="link" href={href('routines', task_name, routine_name)}>
              {routine_name}
            </Link>
            <span className="muted">
              {trajectory_id ? (
                <>
                  as the run <RunLink id={trajectory_id} />
                </>
              ) : (
                detail
              )}
            </span>
          </div>
        ))}
      </Card>
      <Json title="Payload" value={event.payload} />
    </>
  );
}
