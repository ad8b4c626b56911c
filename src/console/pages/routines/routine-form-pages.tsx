import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import type { Routine } from '../../api/routines.js';
import { useSession } from '../../api/session.js';
import { useTasks, type Task } from '../../api/tasks.js';
import { useQuery } from '../../api/use-query.js';
import { navigate } from '../../lib/router.js';
import { path } from '../../lib/url.js';
import { LinkButton } from '../../ui/button.js';
import { DeleteButton } from '../../ui/dialog.js';
import { Page } from '../../ui/page.js';
import { Empty, Loaded } from '../../ui/states.js';
import { RoutineForm } from './routine-form.js';

export function NewRoutinePage(): ReactNode {
  const { href } = useSession();
  const tasks = useTasks(null);
  const createTask = (
    <LinkButton href={href('new', 'task')} variant="primary" icon="plus" writes>
      New task
    </LinkButton>
  );
  return (
    <Page title="New routine" parent={{ text: 'Routines', href: href('routines') }}>
      <Loaded query={tasks}>
        {(all) =>
          all.length > 0 ? (
            <RoutineForm tasks={all} />
          ) : (
            <Empty icon="task" title="First, a task" action={createTask}>
              A routine says when to run a task, and this collection has none yet.
            </Empty>
          )
        }
      </Loaded>
    </Page>
  );
}

export function EditRoutinePage({ task, name }: { task: string; name: string }): ReactNode {
  const { collection, href } = useSession();
  const routinePath = path`routines/${collection}/${task}/${name}`;
  const query = useQuery(routinePath, {
    everyMs: null,
    load: () =>
      Promise.all([
        api.get<Routine>(routinePath),
        api.get<Task>(path`tasks/${collection}/${task}`),
      ]),
  });
  return (
    <Page
      title="Edit"
      parent={{ text: name, href: href('routines', task, name) }}
      summary="Changes apply from the next fire on."
      actions={
        <DeleteButton
          what={`the routine ${name}`}
          consequence="It stops firing, and its record of fires is removed. Its runs stay."
          onDelete={() => api.delete(routinePath).then(() => navigate(href('routines')))}
        />
      }
    >
      <Loaded query={query}>
        {([routine, own]) => <RoutineForm routine={routine} tasks={[own]} />}
      </Loaded>
    </Page>
  );
}
