import './runs.css';
import type { ReactNode } from 'react';
import { stepOf, type Run } from '../../api/runs.js';
import { isEmpty } from '../../lib/json.js';
import { useSearch } from '../../lib/router.js';
import { Json } from '../../ui/code.js';
import { Card, Facts } from '../../ui/page.js';
import { Notice } from '../../ui/states.js';
import { Status } from '../../ui/status.js';
import { Elapsed, Time } from '../../ui/time.js';
import { RunLink } from './run-link.js';
import { Timeline } from './timeline.js';

export function Steps({ run }: { run: Run }): ReactNode {
  const { step: asked } = useSearch();
  const names = run.total_steps;
  // Unless one is picked, the step shown follows the run.
  const selected =
    names.find((name) => name === asked) ?? names.findLast((name) => stepOf(run, name)) ?? names[0];
  return (
    <div className="steps">
      <Timeline run={run} selected={selected} />
      {selected && <StepDetails run={run} name={selected} />}
    </div>
  );
}

function StepDetails({ run, name }: { run: Run; name: string }): ReactNode {
  const step = stepOf(run, name);
  if (!step) {
    return (
      <Card title={name} aside={<Status status={run.ended_at ? 'not_reached' : 'not_started'} />}>
        <Json title="Definition" value={run.step_configs[name]} />
      </Card>
    );
  }
  return (
    <Card title={name} aside={<Status status={step.status} />}>
      <Facts
        across
        facts={[
          ['Started', <Time time={step.created} />],
          ['Duration', <Elapsed start={step.created} end={step.ended} />],
          ['Failed attempts', step.failed_attempts || null],
          ['Result kept from', step.reused_from && <RunLink id={step.reused_from} />],
        ]}
      />
      {step.error && <Notice tone={step.status === 'failed' ? 'bad' : 'warn'}>{step.error}</Notice>}
      <Json title="Inputs" value={step.inputs} />
      {(step.status === 'completed' || !isEmpty(step.outputs)) && (
        <Json title="Outputs" value={step.outputs} />
      )}
    </Card>
  );
}
