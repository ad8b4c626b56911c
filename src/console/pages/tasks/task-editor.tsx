import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import { useSession } from '../../api/session.js';
import type { Task } from '../../api/tasks.js';
import { useQuery } from '../../api/use-query.js';
import { useDraft } from '../../lib/hooks.js';
import { parseJsonField, pretty } from '../../lib/json.js';
import { navigate } from '../../lib/router.js';
import { path } from '../../lib/url.js';
import { TextArea, TextField } from '../../ui/fields.js';
import { Form } from '../../ui/form.js';
import { Card, Page } from '../../ui/page.js';
import { Loaded } from '../../ui/states.js';
import { toast } from '../../ui/toast.js';
import { StepTypes } from './step-types.js';

const EXAMPLE = {
  init_params: { name: 'world' },
  step_configs: {
    greet: { activity: 'text_template', template: 'Hello, {{ init_params.name }}!' },
  },
  steps: ['greet'],
};

export function NewTaskPage(): ReactNode {
  const { href } = useSession();
  return (
    <Page title="New task" parent={{ text: 'Tasks', href: href('tasks') }}>
      <TaskForm />
    </Page>
  );
}

export function TaskEditor({ name }: { name: string }): ReactNode {
  const query = useQuery<Task>(path`tasks/${useSession().collection}/${name}`, { everyMs: null });
  return <Loaded query={query}>{(task) => <TaskForm task={task} />}</Loaded>;
}

function TaskForm({ task }: { task?: Task }): ReactNode {
  const { collection, href } = useSession();
  const [draft, bind] = useDraft({
    name: task?.name ?? '',
    description: task?.description ?? '',
    workflow: pretty(task?.workflow ?? EXAMPLE),
  });
  async function save(): Promise<void> {
    const body = { ...draft, workflow: parseJsonField('Workflow', draft.workflow) };
    const saved = task
      ? await api.put<Task>(path`tasks/${collection}/${task.name}`, body)
      : await api.post<Task>(path`tasks/${collection}`, body);
    toast(`Saved ${saved.name}.`);
    if (saved.name !== task?.name) navigate(href('tasks', saved.name));
  }
  return (
    <div className="with-aside">
      <Form verb={task ? 'Save changes' : 'Create task'} onSubmit={save}>
        <Card>
          <div className="fields">
            <TextField
              label="Name"
              placeholder="say-hello"
              required
              autoFocus={!task}
              {...bind('name')}
            />
            <TextField label="Description" {...bind('description')} />
          </div>
          <TextArea
            label="Workflow"
            mono
            required
            rows={18}
            hint="JSON. It is checked when you save, and applies from the next run on."
            {...bind('workflow')}
          />
        </Card>
      </Form>
      <StepTypes />
    </div>
  );
}
