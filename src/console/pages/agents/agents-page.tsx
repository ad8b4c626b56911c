import type { ReactNode } from 'react';
import type { Agent } from '../../api/agents.js';
import { useSession } from '../../api/session.js';
import { useList } from '../../api/use-query.js';
import { path } from '../../lib/url.js';
import { LinkButton } from '../../ui/button.js';
import { Icon } from '../../ui/icon.js';
import { NamedList } from '../../ui/named-list.js';
import { Page } from '../../ui/page.js';
import { Empty } from '../../ui/states.js';
import { Tags } from '../../ui/status.js';
import { Lines, type Column } from '../../ui/table.js';
import { RelativeTime } from '../../ui/time.js';

const COLUMNS: Column<Agent>[] = [
  {
    title: 'Agent',
    cell: (agent) => (
      <Lines mark={<Icon name="agent" />} main={agent.name} sub={agent.description} />
    ),
  },
  {
    title: 'Model',
    from: 'tablet',
    width: 240,
    cell: (agent) => agent.model?.name ?? <span className="faint">Default</span>,
  },
  { title: 'Tools', from: 'desktop', cell: (agent) => <Tags names={agent.tools} max={3} /> },
  {
    title: 'Changed',
    width: 110,
    align: 'end',
    cell: (agent) => <RelativeTime time={agent.updated_at} />,
  },
];

export function AgentsPage(): ReactNode {
  const { collection, href } = useSession();
  const create = (
    <LinkButton href={href('new', 'agent')} variant="primary" icon="plus" writes>
      New agent
    </LinkButton>
  );
  return (
    <Page
      title="Agents"
      summary="A prompt, a model and tools. Each is also a task, so a routine can run it."
      actions={create}
    >
      <NamedList
        section="agents"
        query={useList<Agent>(path`agents/${collection}`)}
        columns={COLUMNS}
        empty={
          <Empty icon="agent" title="No agents yet" action={create}>
            Put a provider’s key, such as <code>OPENAI_API_KEY</code>, in Settings. Then write a
            prompt and try it.
          </Empty>
        }
      />
    </Page>
  );
}
