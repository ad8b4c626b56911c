import type { ReactNode } from 'react';
import { useQuery } from '../../api/use-query.js';
import { formatDuration, formatNumber, formatPercent } from '../../lib/format.js';
import { setSearch, useSearch } from '../../lib/router.js';
import { withQuery } from '../../lib/url.js';
import { Card, Facts, Page, Stats } from '../../ui/page.js';
import { Loaded } from '../../ui/states.js';
import { Segments } from '../../ui/tabs.js';
import { Chart } from './chart.js';

const SOURCES = {
  endpoints: { path: '/api/endpoints', uidParam: 'uid' },
  tools: { path: '/api/chatai/tools', uidParam: 'toolUID' },
};

interface Metrics {
  RPS: number[];
  LatencyP95: number[];
  ErrorRates: number[];
  UniqueUsers: number[];
  TotalCallsLastHour: number;
  TotalErrorsLastHour: number;
  AverageLatencyLastHour: number;
  AggregatedQueryTracker: Record<
    'Queries' | 'TouchedNodes' | 'TouchedEdges' | 'SimilarNodes',
    number
  >;
}

const formatMs = (ms: number): string => formatDuration(ms / 1000);

export function MetricsPage(): ReactNode {
  const { of, uid = '' } = useSearch();
  const kind = of === 'tools' ? 'tools' : 'endpoints';
  const { path, uidParam } = SOURCES[kind];
  const subjects = useQuery<{ uid: string; name: string }[]>(path, { everyMs: 60_000 }).data ?? [];
  const key = uid ? withQuery(`${path}/metrics`, { [uidParam]: uid }) : `${path}/metrics/all`;
  const query = useQuery<Metrics>(key, { everyMs: 10_000, keepPrevious: true });
  return (
    <Page
      title="Metrics"
      summary="The last hour, by the minute, over all collections and processes."
    >
      <div className="row">
        <Segments
          label="Metrics of"
          options={['endpoints', 'tools']}
          value={kind}
          onChange={(next) => setSearch({ of: next, uid: null })}
        />
        <select
          className="input filter"
          aria-label="Show"
          value={uid}
          onChange={(event) => setSearch({ uid: event.target.value })}
        >
          <option value="">All {kind}</option>
          {subjects.map((subject) => (
            <option key={subject.uid} value={subject.uid}>
              {subject.name}
            </option>
          ))}
        </select>
      </div>
      <Loaded query={query}>{(metrics) => <Dashboard metrics={metrics} />}</Loaded>
    </Page>
  );
}

function Dashboard({ metrics }: { metrics: Metrics }): ReactNode {
  const {
    TotalCallsLastHour: calls,
    TotalErrorsLastHour: errors,
    AggregatedQueryTracker: work,
  } = metrics;
  return (
    <>
      <Stats
        stats={[
          { label: 'Calls', value: formatNumber(calls) },
          { label: 'Errors', value: formatNumber(errors), tone: errors > 0 && 'bad' },
          { label: 'Error rate', value: formatPercent(errors / Math.max(1, calls)) },
          { label: 'Average latency', value: formatMs(metrics.AverageLatencyLastHour) },
        ]}
      />
      <div className="halves">
        <Chart title="Calls a second" minutes={metrics.RPS} format={formatNumber} tone="accent" />
        <Chart
          title="Latency, 95th percentile"
          minutes={metrics.LatencyP95}
          format={formatMs}
          tone="busy"
        />
        <Chart title="Error rate" minutes={metrics.ErrorRates} format={formatPercent} tone="bad" />
        <Chart
          title="Distinct callers"
          minutes={metrics.UniqueUsers}
          format={formatNumber}
          tone="good"
        />
      </div>
      <Card title="Knowledge store">
        <Facts
          across
          facts={[
            ['Queries', formatNumber(work.Queries)],
            ['Objects read', formatNumber(work.TouchedNodes)],
            ['Edges read', formatNumber(work.TouchedEdges)],
            ['Found by similarity', formatNumber(work.SimilarNodes)],
          ]}
        />
      </Card>
    </>
  );
}
