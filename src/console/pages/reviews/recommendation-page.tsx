import type { ReactNode } from 'react';
import { repositoryOf, type Recommendation } from '../../api/reviews.js';
import { useSession } from '../../api/session.js';
import { useQuery } from '../../api/use-query.js';
import { path } from '../../lib/url.js';
import { DialogButton } from '../../ui/button.js';
import { ExternalLink } from '../../ui/link.js';
import { Card, Facts, Page } from '../../ui/page.js';
import { Loaded, Notice } from '../../ui/states.js';
import { Status } from '../../ui/status.js';
import { RelativeTime, Time } from '../../ui/time.js';
import { RunLink } from '../runs/run-link.js';
import { ApproveDialog, RejectDialog } from './decision-dialogs.js';
import { Files } from './files.js';

const DECIDED: Partial<Record<string, string>> = {
  approve: 'approved',
  reject: 'rejected',
  retry: 'tried again',
};

interface Props {
  recommendation: Recommendation;
}

export function RecommendationPage({ id }: { id: string }): ReactNode {
  const { collection, href } = useSession();
  const query = useQuery<Recommendation>(path`recommendations/${collection}/${id}`, {
    everyMs: ({ status }) => (status === 'approved' ? 1000 : 10_000),
  });
  return (
    <Loaded query={query}>
      {(one) => (
        <Page
          title={one.title}
          parent={{ text: 'Reviews', href: href('reviews') }}
          badge={<Status status={one.status} />}
          actions={<Actions recommendation={one} />}
        >
          {one.error && (
            <Notice tone={one.status === 'failed' ? 'bad' : 'warn'}>{one.error}</Notice>
          )}
          <div className="with-aside">
            <div className="stack">
              {one.body && (
                <Card title="Description">
                  <p className="prose">{one.body}</p>
                </Card>
              )}
              <Files recommendation={one} />
            </div>
            <Details recommendation={one} />
          </div>
        </Page>
      )}
    </Loaded>
  );
}

function Actions({ recommendation }: Props): ReactNode {
  const { status, pr } = recommendation;
  return (
    <>
      {pr && (
        <ExternalLink className="button plain" href={pr.url}>
          Pull request #{pr.number}
        </ExternalLink>
      )}
      {status === 'pending' && (
        <DialogButton
          icon="close"
          dialog={(close) => <RejectDialog recommendation={recommendation} onClose={close} />}
        >
          Reject
        </DialogButton>
      )}
      {['pending', 'failed'].includes(status) && (
        <DialogButton
          icon="check"
          variant="primary"
          dialog={(close) => <ApproveDialog recommendation={recommendation} onClose={close} />}
        >
          {status === 'pending' ? 'Approve' : 'Try again'}
        </DialogButton>
      )}
    </>
  );
}

function Details({ recommendation: one }: Props): ReactNode {
  return (
    <div className="stack sticky">
      <Card title="Details">
        <Facts
          facts={[
            ['Repository', repositoryOf(one) ?? 'Not given'],
            ['Branch', one.branch && <code>{one.branch}</code>],
            ['Into', one.base_branch ? <code>{one.base_branch}</code> : 'The default branch'],
            ['Task', one.task_name],
            [
              'Run',
              one.source === 'run' ? (
                <RunLink id={one.trajectory_id} />
              ) : (
                <code>{one.trajectory_id}</code>
              ),
            ],
            ['Proposed', <Time time={one.created_at} />],
            [
              'Workflow',
              one.temporal_url && <ExternalLink href={one.temporal_url}>Temporal UI</ExternalLink>,
            ],
          ]}
        />
      </Card>
      {one.decisions.length > 0 && (
        <Card title="Decisions">
          {one.decisions.map(({ action, by, at, comment }) => (
            <div key={at}>
              <strong>{by}</strong> {DECIDED[action]} <RelativeTime time={at} />
              <p className="muted prose">{comment}</p>
            </div>
          ))}
        </Card>
      )}
    </div>
  );
}
