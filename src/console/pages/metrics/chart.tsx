import './chart.css';
import { useState, type ReactNode } from 'react';
import { formatTime } from '../../lib/format.js';
import { Card } from '../../ui/page.js';

const MINUTE_MS = 60_000;

interface Props {
  title: string;
  /** One for each minute, newest first, as the API gives them. */
  minutes: number[];
  format: (value: number) => string;
  tone: 'accent' | 'busy' | 'good' | 'bad';
}

export function Chart({ title, minutes, format, tone }: Props): ReactNode {
  const values = minutes.toReversed();
  const [pointed, setPointed] = useState<number>();
  const peak = Math.max(0, ...values);
  const top = roundUp(peak);
  const last = values.length - 1;
  const timeOf = (index: number): string =>
    formatTime(Date.now() - (last - index) * MINUTE_MS, 'minute');
  const reading =
    pointed === undefined
      ? `Peak ${format(peak)}`
      : `${timeOf(pointed)} · ${format(values[pointed] ?? 0)}`;
  return (
    <Card title={title} aside={<small className="number">{reading}</small>}>
      <div className={`chart tone-${tone}`}>
        <div className="chart-values">
          {[top, top / 2, 0].map((value) => (
            <span key={value}>{format(value)}</span>
          ))}
        </div>
        <svg
          viewBox={`0 0 ${values.length} 100`}
          preserveAspectRatio="none"
          role="img"
          aria-label={`${title}, peak ${format(peak)}`}
          onPointerLeave={() => setPointed(undefined)}
        >
          <path d={[0, 50, 100].map((y) => `M0 ${y}H${values.length}`).join('')} />
          {values.map((value, index) => (
            <g key={index} onPointerEnter={() => setPointed(index)}>
              <rect className="slot" x={index} width={1} height={100} />
              <rect
                x={index + 0.15}
                width={0.7}
                y={100 - (100 * value) / top}
                height={(100 * value) / top}
              />
            </g>
          ))}
        </svg>
        <div className="chart-times">
          {[0, 1, 2, 3].map((part) => (
            <span key={part}>{timeOf(Math.round((last * part) / 3))}</span>
          ))}
        </div>
      </div>
    </Card>
  );
}

/** The next round number whose half is round too, for the top of an axis. */
function roundUp(value: number): number {
  if (value <= 0) return 1;
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([2, 4, 6, 8].find((step) => value <= step * power) ?? 10);
}
