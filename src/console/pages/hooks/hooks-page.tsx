import { useState, type ReactNode } from 'react';
import { api } from '../../api/client.js';
import type { Hook } from '../../api/hooks.js';
import { useSession } from '../../api/session.js';
import { useList } from '../../api/use-query.js';
import { useDraft } from '../../lib/hooks.js';
import { path } from '../../lib/url.js';
import { Button } from '../../ui/button.js';
import { Code } from '../../ui/code.js';
import { Dialog } from '../../ui/dialog.js';
import { Select, TextField } from '../../ui/fields.js';
import { Form } from '../../ui/form.js';
import { Icon } from '../../ui/icon.js';
import { NamedList } from '../../ui/named-list.js';
import { Page } from '../../ui/page.js';
import { Empty, Notice } from '../../ui/states.js';
import { Status, Tag } from '../../ui/status.js';
import { Lines, type Column } from '../../ui/table.js';

const PROVIDERS = [
  ['generic', 'Generic'],
  ['github', 'GitHub'],
  ['slack', 'Slack'],
  ['standard', 'Standard Webhooks'],
] as const;

const COLUMNS: Column<Hook>[] = [
  {
    title: 'Hook',
    cell: (hook) => <Lines mark={<Icon name="hook" />} main={hook.name} sub={hook.description} />,
  },
  { title: 'Provider', from: 'tablet', width: 110, cell: (hook) => <Tag>{hook.provider}</Tag> },
  {
    title: 'Address',
    from: 'desktop',
    width: '44%',
    cell: (hook) => <code className="muted">{hook.url}</code>,
  },
  {
    title: 'Status',
    width: 116,
    cell: (hook) => <Status status={hook.enabled ? 'active' : 'disabled'} />,
  },
];

export function HooksPage(): ReactNode {
  const hooksPath = path`hooks/${useSession().collection}`;
  // Kept here, as the empty list's button goes away while the dialog still shows the secret.
  const [creating, setCreating] = useState(false);
  const create = (
    <Button variant="primary" icon="plus" writes onClick={() => setCreating(true)}>
      New hook
    </Button>
  );
  return (
    <Page
      title="Hooks"
      summary="Addresses that verify a sender and record an event."
      actions={create}
    >
      <NamedList
        section="hooks"
        query={useList<Hook>(hooksPath)}
        columns={COLUMNS}
        empty={
          <Empty icon="hook" title="No hooks yet" action={create}>
            Give GitHub, Slack or your own service an address to call, and let a routine react.
          </Empty>
        }
      />
      {creating && <NewHookDialog hooksPath={hooksPath} onClose={() => setCreating(false)} />}
    </Page>
  );
}

function NewHookDialog({
  hooksPath,
  onClose,
}: {
  hooksPath: string;
  onClose: () => void;
}): ReactNode {
  const [draft, bind] = useDraft({ name: '', provider: 'generic', secret: '' });
  const [created, setCreated] = useState<Hook>();
  const create = (): Promise<void> =>
    api.post<Hook>(hooksPath, { ...draft, secret: draft.secret || undefined }).then(setCreated);
  return (
    <Dialog title="New hook" onClose={onClose}>
      {created ? (
        <>
          <Notice tone="warn">Give these to the sender. The secret is not shown again.</Notice>
          <Code title="Address" text={created.url} />
          {created.secret && <Code title="Secret" text={created.secret} />}
        </>
      ) : (
        <Form verb="Create hook" onSubmit={create}>
          <div className="fields">
            <TextField label="Name" required {...bind('name')} />
            <Select label="Provider" options={PROVIDERS} {...bind('provider')} />
          </div>
          <TextField
            label="Secret"
            type="password"
            autoComplete="new-password"
            hint="Leave it blank to have one made."
            {...bind('secret')}
          />
        </Form>
      )}
    </Dialog>
  );
}
