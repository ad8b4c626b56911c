import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import { routinePath, type Routine } from '../../api/routines.js';
import { usePreview } from '../../api/use-preview.js';
import { fromLocalInput, localZone, plural, toLocalInput } from '../../lib/format.js';
import { useDraft } from '../../lib/hooks.js';
import { FormDialog } from '../../ui/dialog.js';
import { Checkbox, Select, TextField } from '../../ui/fields.js';
import { ErrorNotice, Notice } from '../../ui/states.js';
import { toast } from '../../ui/toast.js';
import { DueTimes } from './due-times.js';

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;
const SHOWN_TIMES = 5;

interface Props {
  routine: Routine;
  onClose: () => void;
}

interface Replayed {
  count: number;
  refused: { trajectory_id: string; detail: string }[];
  more: boolean;
}

export function ReplayDialog({ routine, onClose }: Props): ReactNode {
  const [draft, bind] = useDraft({
    since: '',
    until: '',
    from: 'failed_step',
    retry_replays: false,
  });
  const path = `${routinePath(routine)}/replay`;
  const body = { ...draft, since: fromLocalInput(draft.since), until: fromLocalInput(draft.until) };
  const { data: plan, error } = usePreview<Replayed>(path, { ...body, dry_run: true });
  async function replay(): Promise<void> {
    const { count } = await api.post<Replayed>(path, body);
    toast(`Replaying ${plural(count, 'run')}.`);
  }
  return (
    <FormDialog
      title="Replay failures"
      verb={plan?.count ? `Replay ${plural(plan.count, 'run')}` : 'Replay'}
      disabled={!plan?.count}
      onSubmit={replay}
      onClose={onClose}
    >
      <p className="muted">
        Runs the failed runs again, oldest first, on the task as it is now. Leave the times blank
        for all of them.
      </p>
      <div className="fields">
        <TextField label="Since" type="datetime-local" {...bind('since')} />
        <TextField label="Until" type="datetime-local" {...bind('until')} />
      </div>
      <Select
        label="Start from"
        options={[
          ['failed_step', 'The step that failed'],
          ['start', 'The first step'],
        ]}
        {...bind('from')}
      />
      <Checkbox label="Also replay the replays that failed" {...bind('retry_replays')} />
      <DryRun error={error}>
        {plan && `${plural(plan.count, 'failed run')} would be replayed.`}
        {plan?.more && ' More match than one request takes, so repeat this afterwards.'}
        {plan?.refused[0] && ` ${plan.refused.length} cannot be: ${plan.refused[0].detail}`}
      </DryRun>
    </FormDialog>
  );
}

export function BackfillDialog({ routine, onClose }: Props): ReactNode {
  const [draft, bind] = useDraft(() => ({
    // The last day, but not before the routine was made. The fields drop seconds, so round up.
    start: toLocalInput(Math.max(Date.now() - DAY_MS, Date.parse(routine.created_at)) + MINUTE_MS),
    end: toLocalInput(Date.now() + MINUTE_MS),
  }));
  const path = `${routinePath(routine)}/backfill`;
  const body = { start: fromLocalInput(draft.start), end: fromLocalInput(draft.end) };
  const { data: plan, error } = usePreview<{ count: number; due_times: string[] }>(path, {
    ...body,
    dry_run: true,
  });
  async function backfill(): Promise<void> {
    const { count } = await api.post<{ count: number }>(path, body);
    toast(`Backfilling ${plural(count, 'run')}.`);
  }
  return (
    <FormDialog
      title="Backfill"
      verb={plan?.count ? `Start ${plural(plan.count, 'run')}` : 'Start'}
      disabled={!plan?.count}
      onSubmit={backfill}
      onClose={onClose}
    >
      <p className="muted">
        Runs the due times in a range that never ran, oldest first. Times are in {localZone}.
      </p>
      <div className="fields">
        <TextField label="Start" type="datetime-local" required {...bind('start')} />
        <TextField label="End" type="datetime-local" required {...bind('end')} />
      </div>
      <DryRun error={error}>{plan && `${plural(plan.count, 'due time')} never ran.`}</DryRun>
      {plan && plan.count > 0 && <DueTimes times={plan.due_times.slice(0, SHOWN_TIMES)} />}
      {plan && plan.count > SHOWN_TIMES && <small>and {plan.count - SHOWN_TIMES} more</small>}
    </FormDialog>
  );
}

function DryRun({ error, children }: { error: Error | undefined; children: ReactNode }): ReactNode {
  if (error) return <ErrorNotice error={error} />;
  return (
    <Notice tone="busy">
      <strong>Dry run:</strong> {children}
    </Notice>
  );
}
