import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import type { Hook, HookRequest } from '../../api/hooks.js';
import { useSession } from '../../api/session.js';
import { useQuery } from '../../api/use-query.js';
import { navigate, searchHref, useSearch } from '../../lib/router.js';
import { path, withQuery } from '../../lib/url.js';
import { ActionButton } from '../../ui/button.js';
import { Code } from '../../ui/code.js';
import { DeleteButton } from '../../ui/dialog.js';
import { Page } from '../../ui/page.js';
import { CursorPager, PAGE_SIZE } from '../../ui/pager.js';
import { Empty, Loaded } from '../../ui/states.js';
import { Status } from '../../ui/status.js';
import { Lines, Table, type Column } from '../../ui/table.js';
import { Nothing, Time } from '../../ui/time.js';
import { EventDrawer, FiredNames } from './event-drawer.js';

const COLUMNS: Column<HookRequest>[] = [
  { title: 'Arrived', width: 160, cell: (one) => <Time time={one.received_at} /> },
  { title: 'Verification', width: 120, cell: (one) => <Status status={one.verification} /> },
  {
    title: 'Event type',
    from: 'tablet',
    cell: (one) => (
      <Lines
        main={one.event_type ? <code>{one.event_type}</code> : <Nothing />}
        sub={one.delivery_id}
      />
    ),
  },
  {
    title: 'Dispatch',
    from: 'desktop',
    width: 130,
    cell: (one) => <Status status={one.outcome} />,
  },
  {
    title: 'Result',
    from: 'tablet',
    width: '34%',
    cell: ({ detail, fired }) =>
      detail ? (
        <span className="reason" title={detail}>
          {detail}
        </span>
      ) : (
        <FiredNames fired={fired} />
      ),
  },
];

export function HookPage({ name }: { name: string }): ReactNode {
  const { collection, href } = useSession();
  const hookPath = path`hooks/${collection}/${name}`;
  const query = useQuery<Hook>(hookPath, { everyMs: 15_000 });
  return (
    <Loaded query={query}>
      {({ enabled, description, provider, url }) => (
        <Page
          title={name}
          parent={{ text: 'Hooks', href: href('hooks') }}
          badge={<Status status={enabled ? 'active' : 'disabled'} />}
          summary={description}
          actions={
            <>
              <DeleteButton
                what={`the hook ${name}`}
                consequence="Its address stops answering and its history is removed. Its events stay."
                onDelete={() => api.delete(hookPath).then(() => navigate(href('hooks')))}
              />
              <ActionButton
                icon={enabled ? 'pause' : 'play'}
                action={() => api.patch(hookPath, { enabled: !enabled })}
              >
                {enabled ? 'Disable' : 'Enable'}
              </ActionButton>
            </>
          }
        >
          <Code title={`Address for a ${provider} sender`} text={url} />
          <History hookPath={hookPath} />
          <EventDrawer />
        </Page>
      )}
    </Loaded>
  );
}

function History({ hookPath }: { hookPath: string }): ReactNode {
  const { before } = useSearch();
  const query = useQuery<HookRequest[]>(
    withQuery(`${hookPath}/events`, { before, limit: PAGE_SIZE }),
  );
  return (
    <Loaded query={query}>
      {(requests) => (
        <Table
          rows={requests}
          columns={COLUMNS}
          keyOf={(one) => one.seq}
          hrefOf={({ event_id }) => (event_id ? searchHref({ event: event_id }) : undefined)}
          footer={<CursorPager cursors={requests.map((one) => one.seq)} />}
          empty={
            <Empty icon="hook" title="Waiting for the first request">
              Each request is listed here, also those that could not be verified.
            </Empty>
          }
        />
      )}
    </Loaded>
  );
}
