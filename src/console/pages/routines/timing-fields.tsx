import type { ReactNode } from 'react';
import { COMMON_EVENTS } from '../../api/hooks.js';
import { useSession } from '../../api/session.js';
import { usePreview } from '../../api/use-preview.js';
import { useList } from '../../api/use-query.js';
import { localZone } from '../../lib/format.js';
import type { Bind } from '../../lib/hooks.js';
import { path } from '../../lib/url.js';
import { Select, TextArea, TextField } from '../../ui/fields.js';
import { Card } from '../../ui/page.js';
import { ErrorNotice, Skeleton } from '../../ui/states.js';
import { DueTimes } from './due-times.js';
import { cadenceOf, UNIT_SECS, type TimingDraft } from './timing-draft.js';

const KINDS = [
  ['cron', 'On a cron schedule'],
  ['interval', 'At an interval'],
  ['hourly', 'Every hour'],
  ['daily', 'Every day'],
  ['weekdays', 'Every weekday'],
  ['weekly', 'Every week'],
  ['event', 'On an event'],
  ['webhook', 'On a webhook'],
  ['manual', 'Only by hand'],
] as const;
const DAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'];
const ZONES = ['UTC', ...Intl.supportedValuesOf('timeZone').filter((zone) => zone !== 'UTC')];

interface Props {
  bind: Bind<TimingDraft>;
  /** The path of the routine's own hook, if it has one. */
  ownPath: string | undefined;
}

export function TimingFields({ bind, ownPath }: Props): ReactNode {
  const kind = bind('kind');
  return (
    <Card title="When">
      <div className="fields">
        <Select label="Runs" options={KINDS} {...kind} />
        <KindFields bind={bind} ownPath={ownPath} />
      </div>
      {['event', 'webhook'].includes(kind.value) && (
        <TextArea
          label="Filter"
          mono
          placeholder='{ "action": "opened" }'
          hint="Optional. Maps paths in the payload to the value, or the values, that they must have."
          {...bind('filter')}
        />
      )}
    </Card>
  );
}

function KindFields({ bind, ownPath }: Props): ReactNode {
  const time = <TextField label="Time (UTC)" type="time" required {...bind('time')} />;
  switch (bind('kind').value) {
    case 'cron':
      return (
        <>
          <TextField
            label="Expression"
            mono
            required
            hint="minute hour day month weekday"
            {...bind('expression')}
          />
          <TextField label="Time zone" required suggestions={ZONES} {...bind('timezone')} />
        </>
      );
    case 'interval':
      return (
        <>
          <TextField label="Every" type="number" min={1} required {...bind('every')} />
          <Select label="Unit" options={Object.keys(UNIT_SECS)} {...bind('unit')} />
        </>
      );
    case 'hourly':
      return (
        <TextField
          label="Minute (UTC)"
          type="number"
          min={0}
          max={59}
          required
          {...bind('minute')}
        />
      );
    case 'weekly':
      return (
        <>
          <Select label="Day (UTC)" options={DAYS} {...bind('day')} />
          {time}
        </>
      );
    case 'event':
      return (
        <TextField label="Event" mono required suggestions={COMMON_EVENTS} {...bind('event')} />
      );
    case 'webhook':
      return <HookFields bind={bind} ownPath={ownPath} />;
    case 'manual':
      return null;
    default:
      return time;
  }
}

function HookFields({ bind, ownPath }: Props): ReactNode {
  const hooks = useList<{ name: string }>(path`hooks/${useSession().collection}`).data ?? [];
  return (
    <>
      {!ownPath && (
        <TextField
          label="Hook"
          required
          suggestions={hooks.map(({ name }) => name)}
          {...bind('hook')}
        />
      )}
      <TextField label="Event types" mono placeholder="All" {...bind('eventTypes')} />
    </>
  );
}

export function TimingPreview({ draft }: { draft: TimingDraft }): ReactNode {
  const cadence = cadenceOf(draft);
  const { data, error } = usePreview<{ description: string; times: string[] }>(
    'cadences/preview',
    cadence && { cadence, count: 8 },
  );
  return (
    <Card title="Next runs" aside={<small>{localZone}</small>}>
      {!cadence && <p className="muted">It runs once for each {draft.kind} that matches.</p>}
      {cadence && !data && !error && <Skeleton />}
      <ErrorNotice error={error} />
      {data && <strong>{data.description}</strong>}
      {data && data.times.length > 0 && <DueTimes times={data.times} />}
    </Card>
  );
}
