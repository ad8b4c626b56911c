import type { ReactNode } from 'react';
import { useSession } from '../../api/session.js';
import { useTasks, type Task } from '../../api/tasks.js';
import { DialogButton, LinkButton } from '../../ui/button.js';
import { Icon } from '../../ui/icon.js';
import { NamedList } from '../../ui/named-list.js';
import { Page } from '../../ui/page.js';
import { Empty } from '../../ui/states.js';
import { Tags } from '../../ui/status.js';
import { Lines, type Column } from '../../ui/table.js';
import { RelativeTime } from '../../ui/time.js';
import { RunDialog } from './run-dialog.js';

const COLUMNS: Column<Task>[] = [
  {
    title: 'Task',
    cell: (task) => (
      <Lines
        mark={<Icon name={task.managed_by ? 'agent' : 'task'} />}
        main={task.name}
        sub={task.description}
      />
    ),
  },
  { title: 'Steps', from: 'tablet', cell: (task) => <Tags names={task.workflow.steps} /> },
  {
    title: 'Changed',
    from: 'desktop',
    width: 110,
    cell: (task) => <RelativeTime time={task.updated_at} />,
  },
  {
    title: 'Actions',
    width: 56,
    align: 'end',
    cell: (task) => (
      <DialogButton
        icon="play"
        variant="ghost"
        label={`Run ${task.name}`}
        dialog={(close) => <RunDialog task={task} onClose={close} />}
      />
    ),
  },
];

export function TasksPage(): ReactNode {
  const { href } = useSession();
  const create = (
    <LinkButton href={href('new', 'task')} variant="primary" icon="plus" writes>
      New task
    </LinkButton>
  );
  return (
    <Page title="Tasks" summary="Named steps that run in order." actions={create}>
      <NamedList
        section="tasks"
        query={useTasks()}
        columns={COLUMNS}
        empty={
          <Empty icon="task" title="No tasks yet" action={create}>
            A task calls APIs, runs scripts or asks a model. Start from an example.
          </Empty>
        }
      />
    </Page>
  );
}
