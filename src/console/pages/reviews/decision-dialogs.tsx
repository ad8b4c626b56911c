import { useState, type ReactNode } from 'react';
import { api } from '../../api/client.js';
import { recommendationPath, type Recommendation } from '../../api/reviews.js';
import { useDraft } from '../../lib/hooks.js';
import { FormDialog } from '../../ui/dialog.js';
import { TextArea, TextField } from '../../ui/fields.js';

const OVERRIDES = [
  'title',
  'body',
  'repository_owner',
  'repository_name',
  'branch',
  'base_branch',
] as const;
type Overrides = Record<(typeof OVERRIDES)[number], string>;

interface Props {
  recommendation: Recommendation;
  onClose: () => void;
}

export function ApproveDialog({ recommendation, onClose }: Props): ReactNode {
  const proposed = Object.fromEntries(
    OVERRIDES.map((field) => [field, recommendation[field] ?? '']),
  ) as Overrides;
  const [draft, bind] = useDraft({ ...proposed, comment: '' });
  const action = recommendation.status === 'failed' ? 'retry' : 'approve';
  function approve(): Promise<unknown> {
    const changed = OVERRIDES.filter((field) => draft[field] !== proposed[field]);
    const overrides = Object.fromEntries(changed.map((field) => [field, draft[field]]));
    return api.post(`${recommendationPath(recommendation)}/${action}`, {
      ...overrides,
      comment: draft.comment || null,
    });
  }
  return (
    <FormDialog
      title={action === 'retry' ? 'Try again' : 'Approve'}
      verb="Open pull request"
      onSubmit={approve}
      onClose={onClose}
    >
      <TextField label="Title" required {...bind('title')} />
      <TextArea label="Description" {...bind('body')} />
      <div className="fields">
        <TextField label="Owner" required {...bind('repository_owner')} />
        <TextField label="Repository" required {...bind('repository_name')} />
        <TextField label="New branch" placeholder="Named by Rondo" {...bind('branch')} />
        <TextField label="Into" placeholder="The default branch" {...bind('base_branch')} />
      </div>
      <TextField label="Comment" placeholder="Optional" {...bind('comment')} />
    </FormDialog>
  );
}

export function RejectDialog({ recommendation, onClose }: Props): ReactNode {
  const [comment, setComment] = useState('');
  const reject = (): Promise<unknown> =>
    api.post(`${recommendationPath(recommendation)}/reject`, { comment: comment || null });
  return (
    <FormDialog
      title="Reject this recommendation?"
      verb="Reject"
      danger
      onSubmit={reject}
      onClose={onClose}
    >
      <TextArea
        label="Comment"
        hint="No pull request is opened. A decision is final."
        value={comment}
        onChange={setComment}
      />
    </FormDialog>
  );
}
