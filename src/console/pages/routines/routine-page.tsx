import type { ReactNode } from 'react';
import { useFires } from '../../api/fires.js';
import { describeTiming, routinePath, stateOf, type Routine } from '../../api/routines.js';
import { useSession } from '../../api/session.js';
import { useQuery } from '../../api/use-query.js';
import { formatDuration, humanize, localZone, plural } from '../../lib/format.js';
import { isEmpty } from '../../lib/json.js';
import { path } from '../../lib/url.js';
import { DialogButton, LinkButton } from '../../ui/button.js';
import { Json } from '../../ui/code.js';
import { Link } from '../../ui/link.js';
import { Card, Facts, Page } from '../../ui/page.js';
import { Loaded, Notice } from '../../ui/states.js';
import { Status } from '../../ui/status.js';
import { Tabs } from '../../ui/tabs.js';
import { RelativeTime, Time } from '../../ui/time.js';
import { RoutineRuns } from '../runs/runs-table.js';
import { BackfillDialog, ReplayDialog } from './catch-up-dialogs.js';
import { DueTimes } from './due-times.js';
import { FireLegend, FireStrip } from './fire-strip.js';
import { FiresTable } from './fires-table.js';
import { PauseButton, RunNowButton } from './routine-buttons.js';

const STRIP_SLOTS = 72;

export function RoutinePage({ task, name }: { task: string; name: string }): ReactNode {
  const { collection, href } = useSession();
  const query = useQuery<Routine>(path`routines/${collection}/${task}/${name}`);
  return (
    <Loaded query={query}>
      {(routine) => (
        <Page
          title={routine.title ?? routine.name}
          parent={{ text: 'Routines', href: href('routines') }}
          badge={<Status status={stateOf(routine)} />}
          summary={[describeTiming(routine), routine.description].filter(Boolean).join(' · ')}
          actions={<Actions routine={routine} />}
        >
          <Warnings routine={routine} />
          <div className="with-aside">
            <div className="stack">
              <RecentFires routine={routine} />
              <Tabs
                tabs={[
                  { name: 'fires', content: <FiresTable routine={routine} /> },
                  { name: 'runs', content: <RoutineRuns routine={routine} /> },
                ]}
              />
            </div>
            <div className="stack">
              {routine.next_run_at && <Upcoming routine={routine} />}
              <Details routine={routine} />
            </div>
          </div>
        </Page>
      )}
    </Loaded>
  );
}

function Actions({ routine }: { routine: Routine }): ReactNode {
  const { href } = useSession();
  return (
    <>
      <DialogButton
        icon="replay"
        dialog={(close) => <ReplayDialog routine={routine} onClose={close} />}
      >
        Replay failures
      </DialogButton>
      {routine.cadence && routine.cadence.type !== 'manual' && (
        <DialogButton
          icon="backfill"
          dialog={(close) => <BackfillDialog routine={routine} onClose={close} />}
        >
          Backfill
        </DialogButton>
      )}
      <LinkButton
        icon="edit"
        href={href('routines', routine.task_name, routine.name, 'edit')}
        writes
      >
        Edit
      </LinkButton>
      <PauseButton routine={routine} />
      <RunNowButton routine={routine} />
    </>
  );
}

function Warnings({ routine }: { routine: Routine }): ReactNode {
  return (
    <>
      {stateOf(routine) === 'failing' && (
        <Notice tone="bad">
          This routine has had {plural(routine.consecutive_failures, 'failure')} in a row.
        </Notice>
      )}
      {routine.warnings.map((warning) => (
        <Notice key={warning} tone="warn">
          {warning}
        </Notice>
      ))}
    </>
  );
}

function RecentFires({ routine }: { routine: Routine }): ReactNode {
  const fires = useFires([routine.id], { limit: STRIP_SLOTS }).data ?? [];
  return (
    <Card title="Recent fires" aside={<FireLegend />}>
      <FireStrip fires={fires} slots={STRIP_SLOTS} />
    </Card>
  );
}

function Upcoming({ routine }: { routine: Routine }): ReactNode {
  const times = useQuery<string[]>(`${routinePath(routine)}/upcoming?count=5`);
  return (
    <Card title="Next runs" aside={<small>{localZone}</small>}>
      <Loaded query={times}>{(due) => <DueTimes times={due} ahead />}</Loaded>
    </Card>
  );
}

function Details({ routine }: { routine: Routine }): ReactNode {
  const { href } = useSession();
  const { task_name, init_params_overrides: overrides, guardrails, trigger } = routine;
  return (
    <Card title="Details">
      <Facts
        facts={[
          ['Name', routine.title && routine.name],
          [
            'Task',
            <Link className="link" href={href('tasks', task_name)}>
              {task_name}
            </Link>,
          ],
          [
            'Hook',
            trigger?.hook && (
              <Link className="link" href={href('hooks', trigger.hook)}>
                {trigger.hook}
              </Link>
            ),
          ],
          ['Cron', routine.cadence?.expression && <code>{routine.cadence.expression}</code>],
          ['Last run', <RelativeTime time={routine.last_run_at} />],
          ['On overlap', humanize(routine.overlap_policy)],
          ['Catch-up window', !trigger && formatDuration(routine.catchup_window_secs)],
          ['Callback', routine.webhook_url],
          ['Secrets', Object.keys(routine.secret_params).join(', ') || null],
          ['Created', <Time time={routine.created_at} />],
        ]}
      />
      {!isEmpty(trigger?.filter) && <Json title="Filter" value={trigger?.filter} />}
      {!isEmpty(overrides) && <Json title="Parameters" value={overrides} />}
      {!isEmpty(guardrails) && <Json title="Guardrails" value={guardrails} />}
    </Card>
  );
}
