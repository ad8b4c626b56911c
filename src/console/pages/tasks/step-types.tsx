import type { ReactNode } from 'react';
import { useQuery } from '../../api/use-query.js';
import { Card, Facts } from '../../ui/page.js';
import { Loaded } from '../../ui/states.js';

interface StepType {
  activity_name: string;
  description: string;
  parameters: { properties?: object };
  outputs: object;
}

/** What a workflow can be made of, as this server has it. */
export function StepTypes(): ReactNode {
  const query = useQuery<{ templates: StepType[] }>('step-templates', { everyMs: null });
  const names = (fields: object = {}): ReactNode => (
    <code>{Object.keys(fields).join(', ') || '–'}</code>
  );
  return (
    <Card title="Step types">
      <Loaded query={query}>
        {({ templates }) => (
          <div className="facts">
            {templates.map((type) => (
              <details key={type.activity_name} name="step-type">
                <summary className="mono">{type.activity_name}</summary>
                <p className="muted">{type.description}</p>
                <Facts
                  across
                  facts={[
                    ['Takes', names(type.parameters.properties)],
                    ['Gives', names(type.outputs)],
                  ]}
                />
              </details>
            ))}
          </div>
        )}
      </Loaded>
    </Card>
  );
}
