import { METRICS, type Labels, type Metric } from './catalog.js';
import type { Total } from './tables.js';
import { SUM } from './totals.js';

export const EXPOSITION_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

export interface Gauge {
  name: string;
  help: string;
  samples: [Labels, number][];
}

/** A series' values by `Total.part`. */
type Parts = Map<string, number>;

/** Prometheus's text format. */
export function exposition(totals: Total[], gauges: Gauge[]): string {
  const counted = Object.entries<Metric>(METRICS).flatMap(([name, metric]) => {
    const { help, buckets } = metric;
    const own = totals.filter((total) => total.metric === name);
    const samples = [...seriesOf(metric, own)].flatMap(([json, parts]) => {
      const labels = JSON.parse(json) as Labels;
      if (buckets) return histogram(name, labels, buckets, parts);
      return [sample(name, labels, parts.get('') ?? 0)];
    });
    return [...heading(name, help, buckets ? 'histogram' : 'counter'), ...samples];
  });
  const measured = gauges.flatMap(({ name, help, samples }) => [
    ...heading(name, help, 'gauge'),
    ...samples.map(([labels, value]) => sample(name, labels, value)),
  ]);
  return [...counted, ...measured, ''].join('\n');
}

function seriesOf({ fromZero = [] }: Metric, totals: Total[]): Map<string, Parts> {
  const series = new Map<string, Parts>();
  for (const labels of fromZero) series.set(JSON.stringify(labels), new Map());
  for (const { labels, part, value } of totals) {
    const parts = series.get(labels) ?? new Map<string, number>();
    series.set(labels, parts.set(part, value));
  }
  return series;
}

/** Compares bounds as numbers, so counts stored under another release's buckets still fit in. */
function histogram(name: string, labels: Labels, buckets: number[], parts: Parts): string[] {
  const upTo = (bound: number): number =>
    [...parts]
      .filter(([part]) => part !== SUM && Number(part) <= bound)
      .reduce((sum, [, count]) => sum + count, 0);
  return [
    ...buckets.map((le) => sample(`${name}_bucket`, { ...labels, le: String(le) }, upTo(le))),
    sample(`${name}_bucket`, { ...labels, le: '+Inf' }, upTo(Infinity)),
    sample(`${name}_sum`, labels, parts.get(SUM) ?? 0),
    sample(`${name}_count`, labels, upTo(Infinity)),
  ];
}

function heading(name: string, help: string, type: string): string[] {
  return [`# HELP ${name} ${help}`, `# TYPE ${name} ${type}`];
}

function sample(name: string, labels: Labels, value: number): string {
  const pairs = Object.entries(labels).map(
    ([label, text]) => `${label}="${text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n')}"`,
  );
  return pairs.length === 0 ? `${name} ${value}` : `${name}{${pairs.join(',')}} ${value}`;
}
