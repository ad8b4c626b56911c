import { useState, type ReactNode } from 'react';
import { api } from '../../api/client.js';
import { runPath, stepOf, type Run, type Started } from '../../api/runs.js';
import { useSession } from '../../api/session.js';
import { navigate } from '../../lib/router.js';
import { DialogButton } from '../../ui/button.js';
import { FormDialog } from '../../ui/dialog.js';
import { Select } from '../../ui/fields.js';
import { ExternalLink } from '../../ui/link.js';

export function RunActions({ run }: { run: Run }): ReactNode {
  return (
    <>
      {run.temporal_url && (
        <ExternalLink className="button plain" href={run.temporal_url}>
          Temporal UI
        </ExternalLink>
      )}
      {run.ended_at ? (
        <DialogButton
          key="replay"
          icon="replay"
          variant={run.status === 'failed' ? 'primary' : 'plain'}
          dialog={(close) => <ReplayDialog run={run} onClose={close} />}
        >
          Replay
        </DialogButton>
      ) : (
        <DialogButton
          key="cancel"
          icon="stop"
          dialog={(close) => <CancelDialog run={run} onClose={close} />}
        >
          Cancel run
        </DialogButton>
      )}
    </>
  );
}

interface DialogProps {
  run: Run;
  onClose: () => void;
}

function CancelDialog({ run, onClose }: DialogProps): ReactNode {
  return (
    <FormDialog
      title="Cancel this run?"
      verb="Stop the run"
      danger
      onSubmit={() => api.post(`${runPath(run)}/cancel`)}
      onClose={onClose}
    >
      <p className="muted">The step in flight is stopped. What earlier steps did is not undone.</p>
    </FormDialog>
  );
}

function ReplayDialog({ run, onClose }: DialogProps): ReactNode {
  const { href } = useSession();
  const isUnfinished = run.status !== 'completed';
  const [from, setFrom] = useState(isUnfinished ? 'failed_step' : 'start');
  const reached = run.total_steps.slice(1).filter((name) => stepOf(run, name));
  async function replay(): Promise<void> {
    const { trajectory_id } = await api.post<Started>(`${runPath(run)}/replay`, { from });
    navigate(href('runs', trajectory_id));
  }
  return (
    <FormDialog title="Replay this run" verb="Start replay" onSubmit={replay} onClose={onClose}>
      <Select
        label="Start from"
        hint="A new run, on the task as it is now. Steps before this one keep their results."
        value={from}
        onChange={setFrom}
        options={[
          ...(isUnfinished ? [['failed_step', 'Where it stopped'] as const] : []),
          ['start', 'The first step'],
          ...reached.map((name) => [name, `The step ${name}`] as const),
        ]}
      />
    </FormDialog>
  );
}
