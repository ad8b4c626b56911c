import { useState, type ReactNode } from 'react';
import type { Agent } from '../../api/agents.js';
import { api } from '../../api/client.js';
import { useSession } from '../../api/session.js';
import { useQuery } from '../../api/use-query.js';
import { useDraft } from '../../lib/hooks.js';
import { navigate } from '../../lib/router.js';
import { path, withQuery } from '../../lib/url.js';
import { LinkButton } from '../../ui/button.js';
import { DeleteButton } from '../../ui/dialog.js';
import { Form } from '../../ui/form.js';
import { Card, Page } from '../../ui/page.js';
import { Empty, Loaded } from '../../ui/states.js';
import { toast } from '../../ui/toast.js';
import { agentBodyOf, agentDraftOf, variablesOf } from './agent-draft.js';
import { AgentFields } from './agent-fields.js';
import { TestPane } from './test-pane.js';

export function NewAgentPage(): ReactNode {
  const { collection, href } = useSession();
  const [draft, bind] = useDraft(() => agentDraftOf(undefined));
  async function create(): Promise<void> {
    const { name } = await api.post<Agent>(path`agents/${collection}`, agentBodyOf(draft));
    navigate(href('agents', name));
  }
  return (
    <Page title="New agent" parent={{ text: 'Agents', href: href('agents') }}>
      <div className="halves">
        <Form verb="Create agent" onSubmit={create}>
          <AgentFields bind={bind} isNew />
        </Form>
        <Card title="Test" flush>
          <Empty icon="play" title="Create the agent to try it">
            You will see the resolved prompt, each tool call and the answer.
          </Empty>
        </Card>
      </div>
    </Page>
  );
}

export function AgentPage({ name }: { name: string }): ReactNode {
  const { collection, href } = useSession();
  const agentPath = path`agents/${collection}/${name}`;
  const query = useQuery<Agent>(agentPath, { everyMs: null });
  const actions = (
    <>
      <DeleteButton
        what={`the agent ${name}`}
        consequence="Its runs stay. An agent that has routines cannot be deleted."
        onDelete={() => api.delete(agentPath).then(() => navigate(href('agents')))}
      />
      <LinkButton icon="run" href={href('tasks', name)}>
        Runs
      </LinkButton>
      <LinkButton icon="routine" href={withQuery(href('new', 'routine'), { task: name })} writes>
        New routine
      </LinkButton>
    </>
  );
  return (
    <Loaded query={query}>
      {(agent) => (
        <Page
          title={agent.name}
          parent={{ text: 'Agents', href: href('agents') }}
          actions={actions}
        >
          <Workbench agent={agent} agentPath={agentPath} />
        </Page>
      )}
    </Loaded>
  );
}

function Workbench({ agent, agentPath }: { agent: Agent; agentPath: string }): ReactNode {
  const [draft, bind] = useDraft(() => agentDraftOf(agent));
  const [saved, setSaved] = useState(draft);
  const isChanged = JSON.stringify(draft) !== JSON.stringify(saved);
  async function save(): Promise<void> {
    await api.patch(agentPath, agentBodyOf(draft));
    setSaved(draft);
    toast(`Saved ${agent.name}.`);
  }
  return (
    <div className="halves">
      <Form verb="Save changes" disabled={!isChanged} onSubmit={save}>
        <AgentFields bind={bind} />
      </Form>
      <TestPane
        agent={agent.name}
        variables={variablesOf(draft.prompt)}
        saveFirst={isChanged ? save : undefined}
      />
    </div>
  );
}
