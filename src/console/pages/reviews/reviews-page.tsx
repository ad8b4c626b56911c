import type { ReactNode } from 'react';
import { repositoryOf, usePendingCount, type RecommendationSummary } from '../../api/reviews.js';
import { useSession } from '../../api/session.js';
import { useQuery } from '../../api/use-query.js';
import { plural } from '../../lib/format.js';
import { useSearch } from '../../lib/router.js';
import { path, withQuery } from '../../lib/url.js';
import { Icon } from '../../ui/icon.js';
import { Page } from '../../ui/page.js';
import { CursorPager, PAGE_SIZE } from '../../ui/pager.js';
import { Empty, Loaded } from '../../ui/states.js';
import { Status } from '../../ui/status.js';
import { Lines, Table, type Column } from '../../ui/table.js';
import { StatusFilter, Tabs, useStatusFilter } from '../../ui/tabs.js';
import { RelativeTime } from '../../ui/time.js';
import { Questions } from './questions.js';

const COLUMNS: Column<RecommendationSummary>[] = [
  {
    title: 'Pull request',
    cell: (one) => <Lines mark={<Icon name="review" />} main={one.title} sub={repositoryOf(one)} />,
  },
  { title: 'Task', from: 'desktop', width: 200, cell: (one) => one.task_name },
  { title: 'Changes', from: 'tablet', width: 90, cell: (one) => plural(one.file_count, 'file') },
  {
    title: 'Proposed',
    from: 'tablet',
    width: 100,
    cell: (one) => <RelativeTime time={one.created_at} />,
  },
  { title: 'Status', width: 120, cell: (one) => <Status status={one.status} /> },
];

export function ReviewsPage(): ReactNode {
  return (
    <Page
      title="Reviews"
      summary="What waits for a person: changes to approve and questions to answer."
    >
      <Tabs
        tabs={[
          {
            name: 'recommendations',
            count: usePendingCount('recommendations'),
            content: <Recommendations />,
          },
          { name: 'questions', count: usePendingCount('questions'), content: <Questions /> },
        ]}
      />
    </Page>
  );
}

function Recommendations(): ReactNode {
  const { collection, href } = useSession();
  const filter = {
    status: useStatusFilter('pending'),
    before: useSearch().before,
    limit: PAGE_SIZE,
  };
  const query = useQuery<RecommendationSummary[]>(
    withQuery(path`recommendations/${collection}`, filter),
  );
  return (
    <>
      <StatusFilter
        initial="pending"
        options={['pending', 'approved', 'created', 'rejected', 'failed']}
      />
      <Loaded query={query}>
        {(rows) => (
          <Table
            rows={rows}
            columns={COLUMNS}
            keyOf={(one) => one.id}
            hrefOf={(one) => href('reviews', one.id)}
            footer={<CursorPager cursors={rows.map((one) => one.id)} />}
            empty={
              <Empty icon="review" title={`No ${filter.status ?? ''} recommendations`}>
                When a run proposes a pull request, it waits here. Nothing reaches GitHub until it
                is approved.
              </Empty>
            }
          />
        )}
      </Loaded>
    </>
  );
}
