import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import { useRoutines } from '../../api/routines.js';
import type { RunStatus } from '../../api/runs.js';
import { useSession } from '../../api/session.js';
import type { Task } from '../../api/tasks.js';
import { useQuery } from '../../api/use-query.js';
import { formatDuration, formatNumber, formatPercent } from '../../lib/format.js';
import { navigate } from '../../lib/router.js';
import { path, withQuery } from '../../lib/url.js';
import { DialogButton, LinkButton } from '../../ui/button.js';
import { Json } from '../../ui/code.js';
import { DeleteButton } from '../../ui/dialog.js';
import { Page, Stats } from '../../ui/page.js';
import { Empty, Loaded } from '../../ui/states.js';
import { Tabs } from '../../ui/tabs.js';
import { RoutinesTable } from '../routines/routines-table.js';
import { CollectionRuns } from '../runs/runs-table.js';
import { RunDialog } from './run-dialog.js';
import { TaskEditor } from './task-editor.js';

interface RunStats {
  total: number;
  by_status: Record<RunStatus, number>;
  success_rate: number | null;
  average_duration_seconds: number | null;
}

export function TaskPage({ name }: { name: string }): ReactNode {
  const { collection, href } = useSession();
  const query = useQuery<Task>(path`tasks/${collection}/${name}`, { everyMs: 15_000 });
  return (
    <Loaded query={query}>
      {(task) => (
        <Page
          title={task.name}
          parent={{ text: 'Tasks', href: href('tasks') }}
          summary={task.description}
          actions={<Actions task={task} />}
        >
          <TaskStats name={task.name} />
          <Tabs
            tabs={[
              { name: 'runs', content: <CollectionRuns task={task.name} /> },
              { name: 'routines', content: <TaskRoutines name={task.name} /> },
              {
                name: 'definition',
                content: task.managed_by ? (
                  <Json value={task.workflow} />
                ) : (
                  <TaskEditor name={task.name} />
                ),
              },
            ]}
          />
        </Page>
      )}
    </Loaded>
  );
}

function Actions({ task }: { task: Task }): ReactNode {
  const { collection, href } = useSession();
  return (
    <>
      {task.managed_by === 'agent' && (
        <LinkButton icon="agent" href={href('agents', task.name)}>
          Open the agent
        </LinkButton>
      )}
      {!task.managed_by && (
        <DeleteButton
          what={`the task ${task.name}`}
          consequence="Its runs stay. A task that has routines cannot be deleted."
          onDelete={() =>
            api.delete(path`tasks/${collection}/${task.name}`).then(() => navigate(href('tasks')))
          }
        />
      )}
      <LinkButton
        icon="routine"
        href={withQuery(href('new', 'routine'), { task: task.name })}
        writes
      >
        New routine
      </LinkButton>
      <DialogButton
        icon="play"
        variant="primary"
        dialog={(close) => <RunDialog task={task} onClose={close} />}
      >
        Run
      </DialogButton>
    </>
  );
}

function TaskStats({ name }: { name: string }): ReactNode {
  const { data } = useQuery<RunStats>(path`db/stats/${useSession().collection}/${name}`);
  const show = (value: number | null | undefined, format: (value: number) => string): string =>
    value == null ? '–' : format(value);
  return (
    <Stats
      stats={[
        { label: 'Runs', value: show(data?.total, formatNumber) },
        { label: 'Success rate', value: show(data?.success_rate, formatPercent) },
        { label: 'Failed', value: show(data?.by_status.failed, formatNumber) },
        { label: 'Average duration', value: show(data?.average_duration_seconds, formatDuration) },
      ]}
    />
  );
}

function TaskRoutines({ name }: { name: string }): ReactNode {
  const empty = (
    <Empty icon="routine" title="No routines">
      This task runs only when it is asked to.
    </Empty>
  );
  return (
    <Loaded query={useRoutines(5000)}>
      {(routines) => (
        <RoutinesTable routines={routines.filter((one) => one.task_name === name)} empty={empty} />
      )}
    </Loaded>
  );
}
