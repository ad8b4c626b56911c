import type { ReactNode } from 'react';
import { stepOf, type Run, type Step } from '../../api/runs.js';
import { formatDuration } from '../../lib/format.js';
import { useNow } from '../../lib/hooks.js';
import { setSearch } from '../../lib/router.js';
import { StatusIcon, toneOf } from '../../ui/status.js';
import { Lines } from '../../ui/table.js';
import { Elapsed } from '../../ui/time.js';

interface Span {
  startMs: number;
  endMs: number;
}

export function Timeline({ run, selected }: { run: Run; selected: string | undefined }): ReactNode {
  const nowMs = useNow();
  const spanOf = (start: string, end: string | null): Span => ({
    startMs: Date.parse(start),
    endMs: end ? Date.parse(end) : nowMs,
  });
  const whole = spanOf(run.started_at ?? run.created_at, run.ended_at);
  const secs = (whole.endMs - whole.startMs) / 1000;
  return (
    <section className="card timeline" aria-label="Timeline">
      <header>
        <h2>Timeline</h2>
        <small className="number">
          {[0, 0.5, 1].map((part) => (
            <span key={part}>{part === 0 ? '0' : formatDuration(secs * part)}</span>
          ))}
        </small>
      </header>
      {run.total_steps.map((name) => {
        const step = stepOf(run, name);
        return (
          <button
            key={name}
            type="button"
            data-row
            aria-pressed={name === selected}
            onClick={() => setSearch({ step: name })}
          >
            <Lines
              mark={<StatusIcon status={step?.status ?? 'not_started'} />}
              main={name}
              sub={run.step_configs[name]?.activity}
            />
            <span className="track">
              {step && <Bar step={step} span={spanOf(step.created, step.ended)} whole={whole} />}
            </span>
            <span className="muted">
              {step?.reused_from ? (
                'kept'
              ) : (
                <Elapsed start={step?.created ?? null} end={step?.ended ?? null} />
              )}
            </span>
          </button>
        );
      })}
    </section>
  );
}

function Bar({ step, span, whole }: { step: Step; span: Span; whole: Span }): ReactNode {
  // Its times are those of the run that it was taken from.
  if (step.reused_from) return null;
  const percent = (ms: number): string =>
    `${(100 * ms) / Math.max(1, whole.endMs - whole.startMs)}%`;
  return (
    <span
      className={`${step.status} tone-${toneOf(step.status)}`}
      style={{
        left: `clamp(0px, ${percent(span.startMs - whole.startMs)}, 100% - 4px)`,
        width: percent(span.endMs - span.startMs),
      }}
    />
  );
}
