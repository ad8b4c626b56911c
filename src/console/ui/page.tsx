import { useEffect, type ReactNode } from 'react';
import { Icon } from './icon.js';
import { Link } from './link.js';
import type { Tone } from './status.js';

interface PageProps {
  title: string;
  /** The page above this one. */
  parent?: { text: string; href: string };
  badge?: ReactNode;
  summary?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, parent, badge, summary, actions, children }: PageProps): ReactNode {
  useEffect(() => {
    document.title = `${title} · Rondo`;
  }, [title]);
  return (
    <>
      <header className="page-header">
        <div className="page-heading">
          <div className="page-title">
            {parent && (
              <Link className="crumb" href={parent.href}>
                {parent.text}
                <Icon name="right" />
              </Link>
            )}
            <h1>{title}</h1>
            {badge}
          </div>
          {summary && <p className="muted">{summary}</p>}
        </div>
        {actions && <div className="row">{actions}</div>}
      </header>
      <div className="stack">{children}</div>
    </>
  );
}

interface CardProps {
  title?: ReactNode;
  aside?: ReactNode;
  /** The content reaches the edges, as a table does. */
  flush?: boolean;
  children: ReactNode;
}

export function Card({ title, aside, flush, children }: CardProps): ReactNode {
  return (
    <section className="card">
      {title && (
        <header>
          <h2>{title}</h2>
          {aside}
        </header>
      )}
      {flush ? children : <div className="card-body stack">{children}</div>}
    </section>
  );
}

type Fact = [label: string, value: ReactNode];

/** A fact whose value is null, undefined or false is left out. */
export function Facts({ facts, across }: { facts: Fact[]; across?: boolean }): ReactNode {
  return (
    <dl className={across ? 'facts-across' : 'facts'}>
      {facts
        .filter(([, value]) => value != null && value !== false)
        .map(([label, value]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

interface Stat {
  label: string;
  value: ReactNode;
  note?: ReactNode;
  tone?: Tone | false;
}

export function Stats({ stats }: { stats: Stat[] }): ReactNode {
  return (
    <dl className="card stats">
      {stats.map(({ label, value, note, tone }) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>
            <strong className={tone ? `toned tone-${tone}` : undefined}>{value}</strong>
            {note && <span className="muted clip">{note}</span>}
          </dd>
        </div>
      ))}
    </dl>
  );
}

interface DisclosureProps {
  summary: ReactNode;
  open?: boolean;
  flush?: boolean;
  children: ReactNode;
}

/** A card that folds. */
export function Disclosure({ summary, open, flush, children }: DisclosureProps): ReactNode {
  return (
    <details className="card" open={open}>
      <summary>
        <Icon name="right" />
        {summary}
      </summary>
      {flush ? children : <div className="card-body stack">{children}</div>}
    </details>
  );
}
