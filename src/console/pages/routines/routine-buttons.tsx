import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import { routinePath, type Routine } from '../../api/routines.js';
import type { Started } from '../../api/runs.js';
import { useSession } from '../../api/session.js';
import { humanize } from '../../lib/format.js';
import { ActionButton } from '../../ui/button.js';
import { toast } from '../../ui/toast.js';

interface Props {
  routine: Routine;
  /** Only the icon, for a row of a table. */
  compact?: boolean;
}

export function RunNowButton({ routine, compact }: Props): ReactNode {
  const { href } = useSession();
  async function runNow(): Promise<void> {
    const { trajectory_id } = await api.post<Started>(`${routinePath(routine)}/run-now`);
    toast(`Started ${routine.name}.`, {
      link: { href: href('runs', trajectory_id), text: 'View run' },
    });
  }
  if (compact)
    return (
      <ActionButton icon="play" variant="ghost" label={`Run ${routine.name} now`} action={runNow} />
    );
  return (
    <ActionButton icon="play" variant="primary" action={runNow}>
      Run now
    </ActionButton>
  );
}

const STATUS_CHANGES = {
  running: { verb: 'pause', done: 'Paused', icon: 'pause' },
  paused: { verb: 'resume', done: 'Resumed', icon: 'routine' },
  draft: { verb: 'activate', done: 'Activated', icon: 'routine' },
} as const;

export function PauseButton({ routine, compact }: Props): ReactNode {
  const { verb, done, icon } = STATUS_CHANGES[routine.status];
  async function change(): Promise<void> {
    await api.post(`${routinePath(routine)}/${verb}`);
    toast(`${done} ${routine.name}.`);
  }
  if (compact)
    return (
      <ActionButton
        icon={icon}
        variant="ghost"
        label={`${humanize(verb)} ${routine.name}`}
        action={change}
      />
    );
  return (
    <ActionButton icon={icon} action={change}>
      {humanize(verb)}
    </ActionButton>
  );
}
