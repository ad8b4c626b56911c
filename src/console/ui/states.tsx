import type { ReactNode } from 'react';
import { ApiError } from '../api/client.js';
import { refreshAll, type Query } from '../api/use-query.js';
import { Button } from './button.js';
import { Icon, type IconName } from './icon.js';
import type { Tone } from './status.js';

interface EmptyProps {
  icon: IconName;
  title: string;
  action?: ReactNode;
  children?: ReactNode;
}

export function Empty({ icon, title, action, children }: EmptyProps): ReactNode {
  return (
    <div className="empty">
      <span className="empty-icon">
        <Icon name={icon} />
      </span>
      <h2>{title}</h2>
      {children && <p>{children}</p>}
      {action}
    </div>
  );
}

export function NoMatches(): ReactNode {
  return (
    <Empty icon="search" title="Nothing matches">
      Try another search or filter.
    </Empty>
  );
}

export function Notice({ tone, children }: { tone: Tone; children: ReactNode }): ReactNode {
  return (
    <div className={`notice tone-${tone}`} role={tone === 'bad' ? 'alert' : undefined}>
      <Icon name={tone === 'good' ? 'done' : tone === 'busy' ? 'clock' : 'alert'} />
      <div>{children}</div>
    </div>
  );
}

export function ErrorNotice({ error }: { error: Error | undefined }): ReactNode {
  return error && <Notice tone="bad">{error.message}</Notice>;
}

export function Skeleton(): ReactNode {
  return (
    <div className="skeleton" role="progressbar" aria-label="Loading">
      <span />
      <span />
      <span />
      <span />
    </div>
  );
}

interface LoadedProps<T> {
  query: Query<T>;
  children: (data: T) => ReactNode;
}

/** Shows data once it has come, and until then that it is loading, or why it cannot. */
export function Loaded<T>({ query: { data, error }, children }: LoadedProps<T>): ReactNode {
  const status = error instanceof ApiError ? error.status : undefined;
  if (data !== undefined && status !== 404) {
    return (
      <>
        {error && status !== 0 && (
          <Notice tone="warn">This may be out of date: {error.message}</Notice>
        )}
        {children(data)}
      </>
    );
  }
  if (!error) return <Skeleton />;
  return (
    <Empty
      icon="alert"
      title={status === 404 ? 'Not found' : 'This could not be loaded'}
      action={status !== 404 && <Button onClick={refreshAll}>Try again</Button>}
    >
      {error.message}
    </Empty>
  );
}
