import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import { useSession } from '../../api/session.js';
import { useQuery } from '../../api/use-query.js';
import { useDraft } from '../../lib/hooks.js';
import { path } from '../../lib/url.js';
import { DialogButton } from '../../ui/button.js';
import { DeleteButton, FormDialog } from '../../ui/dialog.js';
import { TextField } from '../../ui/fields.js';
import { Empty, Loaded } from '../../ui/states.js';
import { Table } from '../../ui/table.js';

const KNOWN_NAMES = [
  'OPENAI_API_KEY',
  'ANTHROPIC_API_KEY',
  'GEMINI_API_KEY',
  'OPENROUTER_API_KEY',
  'OPENAI_BASE_URL',
  'DEFAULT_MODEL',
  'GITHUB_TOKEN',
];

type SetVariable = (name: string, value: string | null) => Promise<unknown>;

export function Environment(): ReactNode {
  const key = path`collections/${useSession().collection}/environment`;
  const query = useQuery<{ environment_variables: Record<string, string> }>(key, {
    everyMs: 15_000,
  });
  const set: SetVariable = (name, value) =>
    api.patch(key, { environment_variables: { [name]: value } });
  const actions = (name: string): ReactNode => (
    <>
      <DialogButton
        icon="edit"
        variant="ghost"
        label={`Replace ${name}`}
        dialog={(close) => <VariableDialog name={name} set={set} onClose={close} />}
      />
      <DeleteButton
        variant="ghost"
        what={name}
        consequence="Steps that need it will fail."
        onDelete={() => set(name, null)}
      />
    </>
  );
  return (
    <>
      <div className="row spread">
        <p className="muted">Encrypted at rest, and never shown again.</p>
        <DialogButton
          icon="plus"
          dialog={(close) => <VariableDialog name="" set={set} onClose={close} />}
        >
          Add variable
        </DialogButton>
      </div>
      <Loaded query={query}>
        {({ environment_variables }) => (
          <Table
            rows={Object.entries(environment_variables).sort()}
            keyOf={([name]) => name}
            empty={
              <Empty icon="settings" title="No variables yet">
                Model providers’ keys and the GitHub token go here.
              </Empty>
            }
            columns={[
              { title: 'Name', cell: ([name]) => <code>{name}</code> },
              {
                title: 'Value',
                from: 'tablet',
                cell: ([, masked]) => <code className="faint">{masked}</code>,
              },
              { title: 'Actions', width: 96, align: 'end', cell: ([name]) => actions(name) },
            ]}
          />
        )}
      </Loaded>
    </>
  );
}

function VariableDialog({
  name,
  set,
  onClose,
}: {
  name: string;
  set: SetVariable;
  onClose: () => void;
}): ReactNode {
  const [draft, bind] = useDraft({ name, value: '' });
  return (
    <FormDialog
      title={name ? `Replace ${name}` : 'Add a variable'}
      verb="Save"
      onSubmit={() => set(draft.name, draft.value)}
      onClose={onClose}
    >
      {!name && (
        <TextField label="Name" mono required suggestions={KNOWN_NAMES} {...bind('name')} />
      )}
      <TextField
        label="Value"
        type="password"
        autoComplete="new-password"
        required
        {...bind('value')}
      />
    </FormDialog>
  );
}
