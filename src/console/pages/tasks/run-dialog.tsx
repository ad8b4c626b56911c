import { useState, type ReactNode } from 'react';
import { api } from '../../api/client.js';
import type { Started } from '../../api/runs.js';
import { useSession } from '../../api/session.js';
import type { Task } from '../../api/tasks.js';
import { navigate } from '../../lib/router.js';
import { path } from '../../lib/url.js';
import { FormDialog } from '../../ui/dialog.js';
import { ParamFields } from './param-fields.js';
import { readParams, type ParamEdits } from './params.js';

export function RunDialog({ task, onClose }: { task: Task; onClose: () => void }): ReactNode {
  const { collection, href } = useSession();
  const [edits, setEdits] = useState<ParamEdits>({});
  const params = { defaults: task.workflow.init_params ?? {}, edits };
  async function start(): Promise<void> {
    const body = { init_params: readParams(params) };
    const { trajectory_id } = await api.post<Started>(path`run/${collection}/${task.name}`, body);
    navigate(href('runs', trajectory_id));
  }
  return (
    <FormDialog title={`Run ${task.name}`} verb="Start run" onSubmit={start} onClose={onClose}>
      <ParamFields {...params} onChange={setEdits} />
    </FormDialog>
  );
}
