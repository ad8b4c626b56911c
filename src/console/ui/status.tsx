import type { ReactNode } from 'react';
import { humanize } from '../lib/format.js';
import { Icon, type IconName } from './icon.js';

export type Tone = 'good' | 'bad' | 'warn' | 'busy' | 'quiet';

/** Each status has a shape as well as a colour. */
const LOOKS = new Map<string, [Tone, IconName]>([
  ['active', ['good', 'done']],
  ['answered', ['good', 'done']],
  ['approved', ['busy', 'spinner']],
  ['completed', ['good', 'done']],
  ['created', ['good', 'done']],
  ['delivered', ['good', 'done']],
  ['started', ['good', 'run']],
  ['dispatched', ['good', 'done']],
  ['verified', ['good', 'done']],
  ['running', ['busy', 'spinner']],
  ['pending', ['busy', 'clock']],
  ['waiting', ['warn', 'question']],
  ['missed', ['warn', 'alert']],
  ['failed', ['bad', 'failed']],
  ['failing', ['bad', 'alert']],

  ['rejected', ['quiet', 'failed']],
  ['cancelled', ['quiet', 'failed']],
  ['skipped', ['quiet', 'skipped']],
  ['paused', ['quiet', 'pause']],
  ['disabled', ['quiet', 'pause']],
  ['draft', ['quiet', 'edit']],
]);

function lookOf(status: string): [Tone, IconName] {
  return LOOKS.get(status) ?? ['quiet', 'ring'];
}

export function toneOf(status: string): Tone {
  return lookOf(status)[0];
}

export function Status({ status, children }: { status: string; children?: ReactNode }): ReactNode {
  const [tone, icon] = lookOf(status);
  return (
    <span className={`status tone-${tone}`}>
      <Icon name={icon} />
      {children ?? humanize(status)}
    </span>
  );
}

export function StatusIcon({ status }: { status: string }): ReactNode {
  const [tone, icon] = lookOf(status);
  return (
    <span
      className={`status-icon tone-${tone}`}
      role="img"
      aria-label={humanize(status)}
      title={humanize(status)}
    >
      <Icon name={icon} />
    </span>
  );
}

export function Tag({ children }: { children: ReactNode }): ReactNode {
  return <span className="tag">{children}</span>;
}

/** The first few of a list, and how many more there are. */
export function Tags({ names, max = 4 }: { names: string[]; max?: number }): ReactNode {
  const more = names.length > max ? [`+${names.length - max}`] : [];
  return [...names.slice(0, max), ...more].map((name, index) => <Tag key={index}>{name}</Tag>);
}
