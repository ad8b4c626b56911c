import type { ReactNode } from 'react';
import { describeTiming, stateOf, useRoutines, type Routine } from '../../api/routines.js';
import { useSession } from '../../api/session.js';
import { formatNumber, localZone } from '../../lib/format.js';
import { useSearch } from '../../lib/router.js';
import { LinkButton } from '../../ui/button.js';
import { Page, Stats } from '../../ui/page.js';
import { Empty, Loaded, NoMatches } from '../../ui/states.js';
import { matchesSearch, SearchBox, StatusFilter } from '../../ui/tabs.js';
import { RelativeTime } from '../../ui/time.js';
import { FireLegend } from './fire-strip.js';
import { RoutinesTable } from './routines-table.js';

export function RoutinesPage(): ReactNode {
  const { href } = useSession();
  const routines = useRoutines(5000);
  const create = (
    <LinkButton href={href('new', 'routine')} variant="primary" icon="plus" writes>
      New routine
    </LinkButton>
  );
  return (
    <Page
      title="Routines"
      summary={`What runs when, and what became of each fire. Times are in ${localZone}.`}
      actions={create}
    >
      <Loaded query={routines}>
        {(all) =>
          all.length > 0 ? (
            <Overview routines={all} />
          ) : (
            <div className="card">
              <Empty icon="routine" title="No routines yet" action={create}>
                A routine runs a task on a schedule or when something happens, and records every
                fire.
              </Empty>
            </div>
          )
        }
      </Loaded>
    </Page>
  );
}

function Overview({ routines }: { routines: Routine[] }): ReactNode {
  const { q, status } = useSearch();
  const matching = routines
    .filter((one) => !status || stateOf(one) === status)
    .filter((one) => matchesSearch(q, one.name, one.title, one.task_name, describeTiming(one)))
    .sort((a, b) => a.name.localeCompare(b.name));
  return (
    <>
      <Summary routines={routines} />
      <div className="row spread">
        <StatusFilter options={['active', 'failing', 'paused', 'draft']} />
        <SearchBox label="Search routines" />
      </div>
      <RoutinesTable routines={matching} empty={<NoMatches />} />
      <FireLegend />
    </>
  );
}

function Summary({ routines }: { routines: Routine[] }): ReactNode {
  const inState = (...states: string[]): Routine[] =>
    routines.filter((one) => states.includes(stateOf(one)));
  const failing = inState('failing');
  const [next] = routines
    .filter((one) => one.next_run_at)
    .sort((a, b) => Date.parse(a.next_run_at ?? '') - Date.parse(b.next_run_at ?? ''));
  return (
    <Stats
      stats={[
        {
          label: 'Active',
          value: formatNumber(inState('active').length),
          note: `of ${formatNumber(routines.length)}`,
        },
        {
          label: 'Failing',
          value: formatNumber(failing.length),
          note: failing.map(({ name }) => name).join(', '),
          tone: failing.length > 0 && 'bad',
        },
        { label: 'Paused or draft', value: formatNumber(inState('paused', 'draft').length) },
        {
          label: 'Next fire',
          value: <RelativeTime time={next?.next_run_at ?? null} ahead />,
          note: next?.name,
        },
      ]}
    />
  );
}
