import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import type { RondoEvent } from '../../api/hooks.js';
import { useSession } from '../../api/session.js';
import { useQuery } from '../../api/use-query.js';
import { useDebounced, useDraft } from '../../lib/hooks.js';
import { parseJsonField } from '../../lib/json.js';
import { searchHref, useSearch } from '../../lib/router.js';
import { path, withQuery } from '../../lib/url.js';
import { DialogButton } from '../../ui/button.js';
import { FormDialog } from '../../ui/dialog.js';
import { TextArea, TextField } from '../../ui/fields.js';
import { Page } from '../../ui/page.js';
import { CursorPager, PAGE_SIZE } from '../../ui/pager.js';
import { Empty, Loaded, NoMatches } from '../../ui/states.js';
import { Lines, Table, type Column } from '../../ui/table.js';
import { SearchBox } from '../../ui/tabs.js';
import { Time } from '../../ui/time.js';
import { toast } from '../../ui/toast.js';
import { EventDrawer, FiredNames } from './event-drawer.js';

const COLUMNS: Column<RondoEvent>[] = [
  {
    title: 'Type',
    cell: (event) => (
      <Lines main={<code>{event.type}</code>} sub={event.hook && `From the hook ${event.hook}`} />
    ),
  },
  {
    title: 'Payload',
    from: 'desktop',
    width: '40%',
    cell: (event) => (
      <code className="muted">
        {event.payload_omitted
          ? 'Large: open it to read'
          : JSON.stringify(event.payload).slice(0, 200)}
      </code>
    ),
  },
  { title: 'Fired', from: 'tablet', cell: (event) => <FiredNames fired={event.fired} /> },
  {
    title: 'Recorded',
    width: 148,
    align: 'end',
    cell: (event) => <Time time={event.created_at} />,
  },
];

export function EventsPage(): ReactNode {
  const eventsPath = path`events/${useSession().collection}`;
  const { q = '', before } = useSearch();
  const filter = { type: useDebounced(q.trim()), before, limit: PAGE_SIZE };
  const query = useQuery<RondoEvent[]>(withQuery(eventsPath, filter), { keepPrevious: true });
  const noEvents = (
    <Empty icon="event" title="No events yet">
      Events come from hooks, from the API and from Rondo itself, as when a run ends.
    </Empty>
  );
  return (
    <Page
      title="Events"
      summary="What happened, and which routines it fired."
      actions={
        <DialogButton
          icon="event"
          dialog={(close) => <PublishDialog eventsPath={eventsPath} onClose={close} />}
        >
          Publish event
        </DialogButton>
      }
    >
      <SearchBox label="Type, such as job.failed" />
      <Loaded query={query}>
        {(events) => (
          <Table
            rows={events}
            columns={COLUMNS}
            keyOf={(event) => event.id}
            hrefOf={(event) => searchHref({ event: event.id })}
            empty={q ? <NoMatches /> : noEvents}
            footer={<CursorPager cursors={events.map((event) => event.seq)} />}
          />
        )}
      </Loaded>
      <EventDrawer />
    </Page>
  );
}

function PublishDialog({
  eventsPath,
  onClose,
}: {
  eventsPath: string;
  onClose: () => void;
}): ReactNode {
  const [draft, bind] = useDraft({ type: '', payload: '{}' });
  async function publish(): Promise<void> {
    await api.post(eventsPath, {
      type: draft.type,
      payload: parseJsonField('Payload', draft.payload),
    });
    toast(`Published ${draft.type}.`);
  }
  return (
    <FormDialog title="Publish an event" verb="Publish" onSubmit={publish} onClose={onClose}>
      <TextField label="Type" mono required placeholder="order.paid" {...bind('type')} />
      <TextArea
        label="Payload"
        mono
        rows={6}
        hint="Routines that match will run."
        {...bind('payload')}
      />
    </FormDialog>
  );
}
