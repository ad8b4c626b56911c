import { useState, type ReactNode } from 'react';
import { api } from '../../api/client.js';
import { useSession } from '../../api/session.js';
import { useList } from '../../api/use-query.js';
import { useDraft } from '../../lib/hooks.js';
import { path } from '../../lib/url.js';
import { DialogButton } from '../../ui/button.js';
import { Code } from '../../ui/code.js';
import { DeleteButton, Dialog } from '../../ui/dialog.js';
import { Checkbox, TextField } from '../../ui/fields.js';
import { Form } from '../../ui/form.js';
import { Empty, Loaded, Notice } from '../../ui/states.js';
import { Lines, Table } from '../../ui/table.js';
import { Time } from '../../ui/time.js';

interface Key {
  id: string;
  name: string;
  read_only: boolean;
  tools: string[] | null;
  created_at: string;
}

export function Keys(): ReactNode {
  const keysPath = path`collections/${useSession().collection}/keys`;
  const query = useList<Key>(keysPath);
  const revoke = ({ id, name }: Key): ReactNode => (
    <DeleteButton
      variant="ghost"
      what={`the key ${name}`}
      consequence="Its token stops working at once."
      onDelete={() => api.delete(`${keysPath}/${id}`)}
    />
  );
  return (
    <>
      <div className="row spread">
        <p className="muted">
          A key reaches this collection only. Decisions are recorded under its name.
        </p>
        <DialogButton
          icon="plus"
          dialog={(close) => <NewKeyDialog keysPath={keysPath} onClose={close} />}
        >
          New key
        </DialogButton>
      </div>
      <Loaded query={query}>
        {(keys) => (
          <Table
            rows={keys}
            keyOf={(key) => key.id}
            empty={
              <Empty icon="settings" title="No keys yet">
                Give each person and each program a key of its own.
              </Empty>
            }
            columns={[
              {
                title: 'Key',
                cell: (key) => <Lines main={key.name} sub={<code>{key.id}</code>} />,
              },
              {
                title: 'Rights',
                cell: (key) => (
                  <Lines
                    main={key.read_only ? 'Read only' : 'Read and write'}
                    sub={key.tools && `Tools: ${key.tools.join(', ')}`}
                  />
                ),
              },
              {
                title: 'Created',
                from: 'tablet',
                width: 160,
                cell: (key) => <Time time={key.created_at} />,
              },
              { title: 'Actions', width: 56, align: 'end', cell: revoke },
            ]}
          />
        )}
      </Loaded>
    </>
  );
}

function NewKeyDialog({ keysPath, onClose }: { keysPath: string; onClose: () => void }): ReactNode {
  const [draft, bind] = useDraft({ name: '', read_only: false });
  const [created, setCreated] = useState<{ token: string }>();
  return (
    <Dialog title="New key" onClose={onClose}>
      {created ? (
        <>
          <Notice tone="warn">Copy the token now. It is not shown again.</Notice>
          <Code title="Token" text={created.token} />
        </>
      ) : (
        <Form
          verb="Create key"
          onSubmit={() => api.post<{ token: string }>(keysPath, draft).then(setCreated)}
        >
          <TextField label="Name" required {...bind('name')} />
          <Checkbox label="Read only" {...bind('read_only')} />
        </Form>
      )}
    </Dialog>
  );
}
