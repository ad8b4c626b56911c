import type { ReactNode } from 'react';
import { explain, outcomeOf, useFires, type Fire } from '../../api/fires.js';
import type { Routine } from '../../api/routines.js';
import { useSession } from '../../api/session.js';
import { formatNumber, formatTime, humanize, shortId } from '../../lib/format.js';
import { useSearch } from '../../lib/router.js';
import { CursorPager, PAGE_SIZE } from '../../ui/pager.js';
import { Empty, Loaded, NoMatches } from '../../ui/states.js';
import { Status } from '../../ui/status.js';
import { Lines, Table, type Column } from '../../ui/table.js';
import { StatusFilter } from '../../ui/tabs.js';
import { Time } from '../../ui/time.js';

const COLUMNS: Column<Fire>[] = [
  {
    title: 'Due',
    width: 180,
    cell: (fire) => (
      <Lines
        main={<Time time={fire.due_at} />}
        sub={
          <>
            {fire.count > 1 && `from ${formatTime(fire.first_due_at)} `}
            <span className="phone-only">{explain(fire)}</span>
          </>
        }
      />
    ),
  },
  {
    title: 'Outcome',
    width: 130,
    cell: (fire) => (
      <Status status={outcomeOf(fire)}>
        {fire.count > 1 ? `${formatNumber(fire.count)} ${fire.outcome}` : null}
      </Status>
    ),
  },
  { title: 'Source', from: 'desktop', width: 100, cell: (fire) => humanize(fire.source) },
  {
    title: 'Run or reason',
    from: 'tablet',
    cell: (fire) => (
      <span className="reason" title={explain(fire)}>
        {explain(fire) ||
          (fire.trajectory_id && <code className="faint">{shortId(fire.trajectory_id)}</code>)}
      </span>
    ),
  },
];

export function FiresTable({ routine }: { routine: Routine }): ReactNode {
  const { href } = useSession();
  const { status, before: cursor = '' } = useSearch();
  const [before, before_id] = cursor.split('_');
  const query = useFires([routine.id], { limit: PAGE_SIZE, outcome: status, before, before_id });
  function runOf(fire: Fire): string | undefined {
    const id = fire.run_status ? fire.trajectory_id : fire.blocked_by;
    return id ? href('runs', id) : undefined;
  }
  const noFires = (
    <Empty icon="clock" title="No fires yet">
      Each moment at which this routine is due will be listed here, whether it ran or not.
    </Empty>
  );
  return (
    <>
      <StatusFilter options={['started', 'skipped', 'missed']} />
      <Loaded query={query}>
        {(fires) => (
          <Table
            rows={fires}
            columns={COLUMNS}
            keyOf={(fire) => fire.id}
            hrefOf={runOf}
            empty={status ? <NoMatches /> : noFires}
            footer={<CursorPager cursors={fires.map((fire) => `${fire.due_at}_${fire.id}`)} />}
          />
        )}
      </Loaded>
    </>
  );
}
