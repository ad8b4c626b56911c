import type { ReactNode } from 'react';
import { routinePath, type Routine } from '../../api/routines.js';
import { RUN_STATUSES, stateOfRun, stepOf, type Run, type RunPage } from '../../api/runs.js';
import { useSession } from '../../api/session.js';
import { useQuery } from '../../api/use-query.js';
import { humanize, plural, shortId } from '../../lib/format.js';
import { useSearch } from '../../lib/router.js';
import { path, withQuery, type QueryValues } from '../../lib/url.js';
import { CursorPager, PAGE_SIZE } from '../../ui/pager.js';
import { Empty, Loaded, NoMatches } from '../../ui/states.js';
import { Status } from '../../ui/status.js';
import { Lines, Table, type Column } from '../../ui/table.js';
import { StatusFilter } from '../../ui/tabs.js';
import { Elapsed, Time } from '../../ui/time.js';

const REFRESH = { everyMs: 3000, keepPrevious: true };

const COLUMNS: Column<Run>[] = [
  {
    title: 'Run',
    cell: (run) => <Lines main={run.task_name} sub={<code>{shortId(run.trajectory_id)}</code>} />,
  },
  { title: 'Status', width: 124, cell: (run) => <Status status={stateOfRun(run)} /> },
  { title: 'Progress', from: 'desktop', width: '26%', cell: (run) => <Progress run={run} /> },
  {
    title: 'Started by',
    from: 'tablet',
    cell: (run) => (
      <Lines
        main={humanize(run.source).replace('Api', 'API')}
        sub={run.routine_name ?? run.author}
      />
    ),
  },
  { title: 'Created', from: 'tablet', width: 140, cell: (run) => <Time time={run.created_at} /> },
  {
    title: 'Duration',
    width: 88,
    align: 'end',
    cell: (run) => <Elapsed start={run.started_at} end={run.ended_at} />,
  },
];

function Progress({ run }: { run: Run }): ReactNode {
  const steps = run.total_steps;
  const at = steps.findIndex((name) => stepOf(run, name)?.status === 'running');
  const text =
    run.error ??
    (at < 0 ? plural(steps.length, 'step') : `${steps[at]}, step ${at + 1} of ${steps.length}`);
  return (
    <span className="muted" title={text}>
      {text}
    </span>
  );
}

function useRunFilter(): QueryValues {
  const { status, before } = useSearch();
  return { status, before, limit: PAGE_SIZE, view: 'summary' };
}

export function CollectionRuns(props: {
  task?: string;
  parent?: string;
  filters?: ReactNode;
}): ReactNode {
  const { filters, ...scope } = props;
  const key = withQuery(path`runs/${useSession().collection}`, { ...useRunFilter(), ...scope });
  const query = useQuery<RunPage>(key, REFRESH);
  return (
    <>
      <div className="row spread">
        <StatusFilter options={RUN_STATUSES} />
        {filters}
      </div>
      <Loaded query={query}>
        {(page) => <RunsTable runs={page.trajectories} note={plural(page.total, 'run')} />}
      </Loaded>
    </>
  );
}

export function RoutineRuns({ routine }: { routine: Routine }): ReactNode {
  const query = useQuery<Run[]>(withQuery(`${routinePath(routine)}/runs`, useRunFilter()), REFRESH);
  return (
    <>
      <StatusFilter options={RUN_STATUSES} />
      <Loaded query={query}>{(runs) => <RunsTable runs={runs} />}</Loaded>
    </>
  );
}

function RunsTable({ runs, note }: { runs: Run[]; note?: string }): ReactNode {
  const { href } = useSession();
  const { status } = useSearch();
  const noRuns = (
    <Empty icon="run" title="No runs yet">
      A run appears here as soon as it starts.
    </Empty>
  );
  return (
    <Table
      rows={runs}
      columns={COLUMNS}
      keyOf={(run) => run.trajectory_id}
      hrefOf={(run) => href('runs', run.trajectory_id)}
      empty={status ? <NoMatches /> : noRuns}
      footer={<CursorPager cursors={runs.map((run) => run.trajectory_id)} note={note} />}
    />
  );
}
