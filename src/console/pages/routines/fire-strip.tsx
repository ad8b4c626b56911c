import './fire-strip.css';
import type { ReactNode } from 'react';
import { explain, outcomeOf, type Fire } from '../../api/fires.js';
import { useSession } from '../../api/session.js';
import { formatTime, humanize, plural } from '../../lib/format.js';
import { Link } from '../../ui/link.js';
import { toneOf } from '../../ui/status.js';

interface Props {
  /** Newest first. */
  fires: Fire[];
  slots: number;
}

/** One bar for each due time, the newest at the right. */
export function FireStrip({ fires, slots }: Props): ReactNode {
  const bars = fires
    .flatMap((fire) => Array<Fire>(Math.min(fire.count, slots)).fill(fire))
    .slice(0, slots);
  return (
    <span className="fire-strip" role="img" aria-label={summarize(bars)}>
      {Array.from({ length: slots }, (_, index) => {
        const fire = bars[slots - 1 - index];
        return fire ? <Bar key={index} fire={fire} /> : <span key={index} />;
      })}
    </span>
  );
}

function Bar({ fire }: { fire: Fire }): ReactNode {
  const { href } = useSession();
  const outcome = outcomeOf(fire);
  const when = fire.count > 1 ? `${plural(fire.count, 'due time')} up to ` : '';
  const props = {
    className: `bar ${outcome} tone-${toneOf(outcome)}`,
    title: `${humanize(outcome)}: ${when}${formatTime(fire.due_at)}\n${explain(fire)}`.trim(),
  };
  if (!fire.run_status || !fire.trajectory_id) return <span {...props} />;
  return <Link href={href('runs', fire.trajectory_id)} tabIndex={-1} {...props} />;
}

function summarize(bars: Fire[]): string {
  const outcomes = bars.map(outcomeOf);
  const counts = [...new Set(outcomes)].map(
    (one) => `${outcomes.filter((other) => other === one).length} ${one}`,
  );
  return counts.join(', ') || 'No fires yet';
}

export function FireLegend(): ReactNode {
  return (
    <span className="fire-legend">
      {['completed', 'failed', 'running', 'missed', 'skipped'].map((outcome) => (
        <small key={outcome} className={`tone-${toneOf(outcome)}`}>
          {humanize(outcome)}
        </small>
      ))}
    </span>
  );
}
