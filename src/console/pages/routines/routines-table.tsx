import type { ReactNode } from 'react';
import { useFires } from '../../api/fires.js';
import { describeTiming, stateOf, type Routine } from '../../api/routines.js';
import { useSession } from '../../api/session.js';
import { formatDueTime, humanize } from '../../lib/format.js';
import { Icon } from '../../ui/icon.js';
import { OffsetPager, usePageOf } from '../../ui/pager.js';
import { StatusIcon } from '../../ui/status.js';
import { Lines, Table } from '../../ui/table.js';
import { RelativeTime } from '../../ui/time.js';
import { FireStrip } from './fire-strip.js';
import { PauseButton, RunNowButton } from './routine-buttons.js';

const STRIP_SLOTS = 24;

export function RoutinesTable({
  routines,
  empty,
}: {
  routines: Routine[];
  empty: ReactNode;
}): ReactNode {
  const { href } = useSession();
  const shown = usePageOf(routines);
  const fires =
    useFires(
      shown.map(({ id }) => id),
      { limit: STRIP_SLOTS },
    ).data ?? [];
  return (
    <Table
      rows={shown}
      keyOf={(routine) => routine.id}
      hrefOf={(routine) => href('routines', routine.task_name, routine.name)}
      empty={empty}
      footer={<OffsetPager shown={shown.length} total={routines.length} />}
      columns={[
        {
          title: 'Routine',
          cell: (routine) => (
            <Lines
              mark={<StatusIcon status={stateOf(routine)} />}
              main={routine.title ?? routine.name}
              sub={
                <>
                  <span className="from-tablet">{routine.task_name}</span>
                  <span className="phone-only">{describeTiming(routine)}</span>
                </>
              }
            />
          ),
        },
        {
          title: 'When',
          from: 'tablet',
          width: '31%',
          cell: (routine) => <Timing routine={routine} />,
        },
        {
          title: 'Next run',
          from: 'desktop',
          width: 172,
          cell: (routine) => <NextRun routine={routine} />,
        },
        {
          title: 'Recent fires',
          width: 'var(--strip-width)',
          cell: ({ id }) => (
            <FireStrip fires={fires.filter((fire) => fire.routine_id === id)} slots={STRIP_SLOTS} />
          ),
        },
        {
          title: 'Actions',
          from: 'tablet',
          width: 88,
          align: 'end',
          cell: (routine) => (
            <>
              <RunNowButton routine={routine} compact />
              <PauseButton routine={routine} compact />
            </>
          ),
        },
      ]}
    />
  );
}

function Timing({ routine }: { routine: Routine }): ReactNode {
  const icon = routine.trigger?.type === 'webhook' ? 'hook' : routine.trigger ? 'event' : 'clock';
  const words = describeTiming(routine);
  const [, when = words, zone] = (routine.cadence && /^(.*) \((\S+)\)$/.exec(words)) ?? [];
  return <Lines mark={<Icon name={icon} />} main={<span title={words}>{when}</span>} sub={zone} />;
}

function NextRun({ routine }: { routine: Routine }): ReactNode {
  const { next_run_at: next, status, trigger } = routine;
  if (next) return <Lines main={<RelativeTime time={next} ahead />} sub={formatDueTime(next)} />;
  const waitsFor = trigger ? 'When triggered' : 'By hand';
  return <span className="faint">{status === 'running' ? waitsFor : humanize(status)}</span>;
}
