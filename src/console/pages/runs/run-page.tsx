import type { ReactNode } from 'react';
import { stateOfRun, useRun, type Run } from '../../api/runs.js';
import { useSession } from '../../api/session.js';
import { formatNumber, humanize, shortId } from '../../lib/format.js';
import { isEmpty } from '../../lib/json.js';
import { Json } from '../../ui/code.js';
import { Link } from '../../ui/link.js';
import { Card, Facts, Page } from '../../ui/page.js';
import { Loaded, Notice } from '../../ui/states.js';
import { Status, Tags } from '../../ui/status.js';
import { Tabs } from '../../ui/tabs.js';
import { Elapsed, Time } from '../../ui/time.js';
import { RunQuestions } from '../reviews/questions.js';
import { Callbacks } from './callbacks.js';
import { Logs } from './logs.js';
import { RunActions } from './run-actions.js';
import { RunLink } from './run-link.js';
import { CollectionRuns } from './runs-table.js';
import { Steps } from './steps.js';
import { RunTranscript } from './transcript.js';

export function RunPage({ id }: { id: string }): ReactNode {
  const { href } = useSession();
  return (
    <Loaded query={useRun(id)}>
      {(run) => (
        <Page
          title={`${run.task_name} ${shortId(run.trajectory_id)}`}
          parent={{ text: 'Runs', href: href('runs') }}
          badge={<Status status={stateOfRun(run)} />}
          actions={<RunActions run={run} />}
        >
          <RunFacts run={run} />
          {run.error && (
            <Notice tone={run.status === 'failed' ? 'bad' : 'quiet'}>{run.error}</Notice>
          )}
          {run.waiting_for && <RunQuestions runId={run.trajectory_id} />}
          <RunTabs run={run} />
        </Page>
      )}
    </Loaded>
  );
}

function RunFacts({ run }: { run: Run }): ReactNode {
  const { href } = useSession();
  const { task_name: task, routine_name: routine, usage, labels } = run;
  return (
    <Card>
      <Facts
        across
        facts={[
          [
            'Task',
            <Link className="link" href={href('tasks', task)}>
              {task}
            </Link>,
          ],
          [
            'Routine',
            routine && (
              <Link className="link" href={href('routines', task, routine)}>
                {routine}
              </Link>
            ),
          ],
          ['Started by', run.source === 'api' ? run.author : humanize(run.source)],
          ['Replay of', run.replay_of && <RunLink id={run.replay_of} />],
          ['Parent', run.parent_run_id && <RunLink id={run.parent_run_id} />],
          ['Due', run.due_at && <Time time={run.due_at} />],
          ['Started', <Time time={run.started_at} />],
          ['Duration', <Elapsed start={run.started_at} end={run.ended_at} />],
          ['Tokens', usage?.total_tokens ? formatNumber(usage.total_tokens) : null],
          [
            'Labels',
            labels.length > 0 && (
              <Tags max={20} names={labels.map(({ key, value }) => `${key}: ${value}`)} />
            ),
          ],
          ['Id', <code>{run.trajectory_id}</code>],
        ]}
      />
    </Card>
  );
}

function RunTabs({ run }: { run: Run }): ReactNode {
  const uses = (...types: string[]): boolean =>
    Object.values(run.step_configs).some(({ activity }) => types.includes(activity));
  const input = (
    <>
      <Json title="Parameters" value={run.init_params} />
      {!isEmpty(run.trigger) && <Json title="Trigger" value={run.trigger} />}
    </>
  );
  return (
    <Tabs
      tabs={[
        { name: 'steps', content: <Steps run={run} /> },
        uses('agent') && { name: 'transcript', content: <RunTranscript run={run} /> },
        { name: 'input', content: input },
        { name: 'logs', content: <Logs run={run} /> },
        uses('agent', 'list_emit_await') && {
          name: 'child_runs',
          content: <CollectionRuns parent={run.trajectory_id} />,
        },
        run.webhook_url !== null && { name: 'callbacks', content: <Callbacks run={run} /> },
      ]}
    />
  );
}
