import type { ReactNode } from 'react';
import { useSession } from '../api/session.js';
import type { Query } from '../api/use-query.js';
import { useSearch } from '../lib/router.js';
import { OffsetPager, usePageOf } from './pager.js';
import { Loaded, NoMatches } from './states.js';
import { Table, type Column } from './table.js';
import { matchesSearch, SearchBox } from './tabs.js';

interface Props<Row> {
  /** Each row leads to the page of its name in this section. */
  section: string;
  query: Query<Row[]>;
  columns: Column<Row>[];
  empty: ReactNode;
}

/** A list that is searched and paged in the browser. */
export function NamedList<Row extends { name: string; description?: string }>(
  props: Props<Row>,
): ReactNode {
  const { section, query, columns, empty } = props;
  const { href } = useSession();
  const { q } = useSearch();
  const matching =
    query.data?.filter((row) => matchesSearch(q, row.name, row.description ?? '')) ?? [];
  const shown = usePageOf(matching);
  return (
    <Loaded query={query}>
      {(all) => (
        <>
          {all.length > 0 && <SearchBox label={`Search ${section}`} />}
          <Table
            rows={shown}
            columns={columns}
            keyOf={(row) => row.name}
            hrefOf={(row) => href(section, row.name)}
            empty={all.length > 0 ? <NoMatches /> : empty}
            footer={<OffsetPager shown={shown.length} total={matching.length} />}
          />
        </>
      )}
    </Loaded>
  );
}
