import { useState, type ReactNode } from 'react';
import { api } from '../../api/client.js';
import { runPath, stateOfRun, useRun, type Started } from '../../api/runs.js';
import { useSession } from '../../api/session.js';
import { setSearch, useSearch } from '../../lib/router.js';
import { path } from '../../lib/url.js';
import { ActionButton } from '../../ui/button.js';
import { TextArea, TextField } from '../../ui/fields.js';
import { Form } from '../../ui/form.js';
import { Card } from '../../ui/page.js';
import { Loaded, Notice } from '../../ui/states.js';
import { Status } from '../../ui/status.js';
import { Elapsed } from '../../ui/time.js';
import { RunQuestions } from '../reviews/questions.js';
import { RunLink } from '../runs/run-link.js';
import { RunTranscript } from '../runs/transcript.js';

interface Props {
  agent: string;
  variables: string[];
  /** Given while the editor has changes, since a run uses the agent as it is saved. */
  saveFirst: (() => Promise<void>) | undefined;
}

export function TestPane({ agent, variables, saveFirst }: Props): ReactNode {
  const { collection } = useSession();
  const { run: runId } = useSearch();
  const [message, setMessage] = useState('');
  const [values, setValues] = useState(new Map<string, string>());
  async function run(): Promise<void> {
    await saveFirst?.();
    const given = [...values].filter(([name, value]) => value && variables.includes(name));
    const init_params = { message, variables: Object.fromEntries(given) };
    const { trajectory_id } = await api.post<Started>(path`run/${collection}/${agent}`, {
      init_params,
    });
    setSearch({ run: trajectory_id });
  }
  return (
    <div className="stack">
      <Card title="Test" aside={<small>A real run: its tools act.</small>}>
        <Form verb={saveFirst ? 'Save and run' : 'Run'} onSubmit={run}>
          <TextArea label="Message" required rows={2} value={message} onChange={setMessage} />
          {variables.length > 0 && (
            <div className="fields">
              {variables.map((name) => (
                <TextField
                  key={name}
                  label={name}
                  value={values.get(name) ?? ''}
                  onChange={(value) => setValues(new Map(values).set(name, value))}
                />
              ))}
            </div>
          )}
        </Form>
      </Card>
      {runId && <TestRun key={runId} id={runId} />}
    </div>
  );
}

function TestRun({ id }: { id: string }): ReactNode {
  return (
    <Loaded query={useRun(id)}>
      {(run) => (
        <>
          {run.waiting_for && <RunQuestions runId={id} />}
          <Card
            title="Result"
            aside={
              <small className="row">
                <RunLink id={id} />
                <Elapsed start={run.started_at} end={run.ended_at} />
                <Status status={stateOfRun(run)} />
                {!run.ended_at && (
                  <ActionButton
                    icon="stop"
                    variant="ghost"
                    label="Cancel run"
                    action={() => api.post(`${runPath(run)}/cancel`)}
                  />
                )}
              </small>
            }
          >
            {run.error && <Notice tone="bad">{run.error}</Notice>}
            <RunTranscript run={run} />
          </Card>
        </>
      )}
    </Loaded>
  );
}
