import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import { useSession } from '../../api/session.js';
import { formatTime } from '../../lib/format.js';
import { useDraft } from '../../lib/hooks.js';
import { parseJsonField, pretty } from '../../lib/json.js';
import { setSearch } from '../../lib/router.js';
import { path } from '../../lib/url.js';
import { DeleteButton, FormDialog } from '../../ui/dialog.js';
import { Select, TextArea, TextField } from '../../ui/fields.js';

const LIFETIMES = ['1 hour', '1 day', '7 days', '14 days', '30 days', 'forever'];

export interface Entry {
  key: string;
  value: unknown;
  expires_at: string | null;
}

export function EntryDialog(props: {
  bucket: string;
  entry?: Entry;
  onClose: () => void;
}): ReactNode {
  const { entry, onClose } = props;
  const { collection } = useSession();
  const [draft, bind] = useDraft({
    bucket: props.bucket,
    key: entry?.key ?? '',
    value: entry ? pretty(entry.value) : '',
    until: entry ? (entry.expires_at ?? 'forever') : '14 days',
  });
  // A run may renew the entry while this is open; the choice must stay among the options.
  const kept = LIFETIMES.includes(draft.until) ? entry?.expires_at : draft.until;
  async function save(): Promise<void> {
    const body = {
      value: parseJsonField('Value', draft.value),
      remember_until: draft.until,
      if_absent: !entry,
    };
    await api.put(path`kv/${collection}/${draft.bucket}/${draft.key}`, body);
    setSearch({ bucket: draft.bucket });
  }
  return (
    <FormDialog
      title={entry ? entry.key : 'New entry'}
      verb="Save entry"
      onSubmit={save}
      onClose={onClose}
    >
      {!entry && (
        <div className="fields">
          <TextField label="Bucket" required {...bind('bucket')} />
          <TextField label="Key" mono required {...bind('key')} />
        </div>
      )}
      <TextArea
        label="Value"
        mono
        required
        rows={5}
        hint="JSON, so text goes in double quotes."
        {...bind('value')}
      />
      <Select
        label="Keep"
        options={kept ? [[kept, `Until ${formatTime(kept, 'full')}`], ...LIFETIMES] : LIFETIMES}
        {...bind('until')}
      />
    </FormDialog>
  );
}

export function DeleteEntryButton({ bucket, entry }: { bucket: string; entry: Entry }): ReactNode {
  const { collection } = useSession();
  return (
    <DeleteButton
      variant="ghost"
      what={entry.key}
      consequence="The next run that reads this key will find nothing."
      onDelete={() => api.delete(path`kv/${collection}/${bucket}/${entry.key}`)}
    />
  );
}
