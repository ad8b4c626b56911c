import type { ReactNode } from 'react';
import { useSession } from '../../api/session.js';
import { useList, useQuery } from '../../api/use-query.js';
import { useDebounced } from '../../lib/hooks.js';
import { searchHref, setFilter, setSearch, useSearch } from '../../lib/router.js';
import { path, withQuery } from '../../lib/url.js';
import { DialogButton } from '../../ui/button.js';
import { FilterSelect } from '../../ui/fields.js';
import { Card, Page } from '../../ui/page.js';
import { OffsetPager, PAGE_SIZE, useOffset } from '../../ui/pager.js';
import { Empty, Loaded, NoMatches } from '../../ui/states.js';
import { Table } from '../../ui/table.js';
import { SearchBox } from '../../ui/tabs.js';
import { RelativeTime } from '../../ui/time.js';
import { DeleteEntryButton, EntryDialog, type Entry } from './entry-dialog.js';

export function StoragePage(): ReactNode {
  const buckets = useList<{ name: string }>(path`kv/${useSession().collection}`);
  const names = buckets.data?.map(({ name }) => name) ?? [];
  const { bucket = names[0] } = useSearch();
  const create = (
    <DialogButton
      variant="primary"
      icon="plus"
      dialog={(close) => <EntryDialog bucket={bucket ?? ''} onClose={close} />}
    >
      New entry
    </DialogButton>
  );
  return (
    <Page
      title="Storage"
      summary="What scripts and agents remember between runs. A task’s bucket has its name."
      actions={create}
    >
      <Loaded query={buckets}>
        {() =>
          bucket ? (
            <>
              <div className="row">
                <FilterSelect
                  label="Bucket"
                  options={names}
                  value={bucket}
                  onChange={(name) => setFilter({ bucket: name })}
                />
                <SearchBox label="Key prefix" />
              </div>
              <Entries key={bucket} bucket={bucket} />
            </>
          ) : (
            <Card flush>
              <Empty icon="storage" title="Nothing is stored" action={create}>
                Entries appear here when a script writes to <code>storage</code>. You can also seed
                one by hand.
              </Empty>
            </Card>
          )
        }
      </Loaded>
    </Page>
  );
}

function Entries({ bucket }: { bucket: string }): ReactNode {
  const { q = '', key } = useSearch();
  const filter = { prefix: useDebounced(q), skip: useOffset(), limit: PAGE_SIZE };
  const listPath = withQuery(path`kv/${useSession().collection}/${bucket}`, filter);
  const query = useQuery<{ entries: Entry[]; count: number }>(listPath, { keepPrevious: true });
  const open = query.data?.entries.find((entry) => entry.key === key);
  return (
    <Loaded query={query}>
      {({ entries, count }) => (
        <>
          <Table
            rows={entries}
            keyOf={(entry) => entry.key}
            hrefOf={(entry) => searchHref({ bucket, key: entry.key })}
            empty={q ? <NoMatches /> : <Empty icon="storage" title="This bucket is empty" />}
            footer={<OffsetPager shown={entries.length} total={count} />}
            columns={[
              { title: 'Key', cell: (entry) => <code>{entry.key}</code> },
              {
                title: 'Value',
                from: 'tablet',
                cell: (entry) => (
                  <code className="muted">{JSON.stringify(entry.value).slice(0, 200)}</code>
                ),
              },
              {
                title: 'Expires',
                width: 110,
                cell: (entry) =>
                  entry.expires_at ? <RelativeTime time={entry.expires_at} /> : 'Never',
              },
              {
                title: 'Actions',
                width: 56,
                align: 'end',
                cell: (entry) => <DeleteEntryButton bucket={bucket} entry={entry} />,
              },
            ]}
          />
          {open && (
            <EntryDialog bucket={bucket} entry={open} onClose={() => setSearch({ key: null })} />
          )}
        </>
      )}
    </Loaded>
  );
}
